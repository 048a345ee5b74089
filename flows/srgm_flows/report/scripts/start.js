const data = JSON.parse(document.getElementById("data")?.textContent ?? "{}");
document.documentElement.classList.add("scripted");
startTables();
startAdoption(data, startFigures(data));

// What is folded away on screen belongs on paper.
addEventListener("beforeprint", () =>
  document.querySelectorAll("details").forEach((node) => (node.open = true)),
);
