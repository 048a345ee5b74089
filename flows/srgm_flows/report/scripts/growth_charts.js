// Charts of fitted curves, for a release and for a single data set alike.

// A curve may leave the plot at this multiple of the data, so that a runaway cannot flatten it.
const HEADROOM = 1.8;
const OBSERVED = { color: INK, width: 2.2, leadsKey: true };
const REJECTIONS = {
  no_finite_optimum: "no finite fit",
  poor_fit: "R² too low",
  below_count: "predicts fewer than were seen",
  unstable: "prediction jumped",
};

function modelCurves(data, xs, byModel) {
  const width = (model) => (model === data.chosenModel ? 2.8 : 1.5);
  return Object.entries(byModel).map(([model, ys]) => curve(modelStyle(data, model, { width: width(model) }), xs, ys));
}

function modelValues(data, xs, byModel, x, format = number) {
  const entries = Object.entries(byModel);
  return Object.fromEntries(entries.map(([model, ys]) => [data.styles[model][0], format(interpolated(xs, ys, x))]));
}

/** The top of an axis that shows all of the data and, within reason, the curves. */
function ceiling(observed, byModel) {
  const modelled = highest(Object.values(byModel).map(highest));
  return Math.max(observed, Math.min(modelled, HEADROOM * observed));
}

function laplaceChart(x, { x: xs, y: ys, critical }) {
  const [low, high] = [Math.min(lowest(ys), -2 * critical), Math.max(highest(ys), 2 * critical)];
  const margin = 0.08 * (high - low);
  const y = linear("Laplace statistic (standard deviations)", low - margin, high + margin);
  const note = (text, at, mark) => labels([{ x: x.domain[at], text }], mark);
  const series = [
    boxes({ label: "No significant trend", color: SOFT, opacity: 0.3 }, [{ y: -critical, y2: critical }]),
    line({ ...OBSERVED, label: "Statistic so far" }, pointsOf(xs, ys)),
    note("↑ speeding up", 1, { y: 8, align: "right" }),
    note("↓ slowing down", 0, { y: { expr: "height - 10" }, dx: 4, align: "left" }),
  ];
  const facts = xs.map((at, i) => ({ x: at, tip: { [x.title]: number(at), "Laplace statistic": number(ys[i]) } }));
  return chart(x, y, series, facts);
}

/** Each model's steps of Ullah's rule, and an axis that spans them. */
function selectionSteps(data) {
  const models = data.selection.map(({ model, first, prediction, r2, rejection }) => ({
    model,
    rejection: rejection && REJECTIONS[rejection],
    rows: rowsOf({ at: prediction.map((_, index) => first + index), prediction, r2 }),
  }));
  const steps = models.flatMap(({ rows }) => rows.map(({ at }) => at));
  const margin = Math.max(0.5, 0.015 * (highest(steps) - lowest(steps)));
  const x = linear(data.stepTitle, lowest(steps) - margin, highest(steps) + margin, { isWhole: true });
  return { models, x, places: [...new Set(steps)].sort((a, b) => a - b) };
}

const CROSS = { shape: "M-1,-1L1,1M-1,1L1,-1", filled: false, strokeWidth: 2, size: 90 };

CHARTS.survival = (data) => {
  const { models, x } = selectionSteps(data);
  const cells = models.flatMap(({ model, rows, rejection }, place) =>
    rows.map(({ at, prediction, r2 }, index) => {
      const [before, isRejected] = [rows[index - 1]?.prediction, Boolean(rejection) && index === rows.length - 1];
      const tip = {
        Model: data.styles[model][0],
        [data.stepTitle]: number(at),
        Prediction: number(prediction),
        Change: before && prediction ? percent(prediction / before - 1, 2) : "–",
        "R²": number(r2, 4),
        Verdict: isRejected ? `Rejected: ${rejection}` : "Kept",
      };
      const box = { x: at - 0.5, x2: at + 0.5, y: place - 0.26, y2: place + 0.26 };
      return { ...box, at, place, color: data.styles[model][1], isRejected, tip };
    }),
  );
  const crosses = cells.filter((cell) => cell.isRejected).map(({ at, place, tip }) => ({ x: at, y: place, tip }));
  const gaps = x.domain[1] - x.domain[0] < 70 ? { stroke: "white", strokeWidth: 1 } : {};
  const series = [
    rules({ color: FAINT }, range(models.length).map((y) => ({ y }))),
    boxes({ color: INK }, cells.filter((cell) => !cell.isRejected), gaps),
    dots({ color: INK }, crosses, { ...CROSS, fill: "transparent" }),
  ];
  const y = rowsNamed(models.map(({ model }) => data.styles[model][0]), Math.max(26, 220 / Math.max(models.length, 6)));
  return { x, y, series, facts: cells.map(({ tip }) => tip) };
};

CHARTS.predictions = (data) => {
  const { models, x, places } = selectionSteps(data);
  const predictions = models.flatMap(({ rows }) => rows.map(({ prediction }) => prediction));
  const y = counts("Predicted defects", Math.max(data.seen, Math.min(highest(predictions), 3 * data.seen)));
  const series = models.map(({ model, rows, rejection }) => {
    const style = modelStyle(data, model, { width: model === data.chosenModel ? 2.8 : 1.5 });
    const points = rows.map(({ at, prediction }) => ({ x: at, y: prediction }));
    const ends = points.slice(-1).filter((point) => point.y !== null && point.y <= y.domain[1]);
    const isDrawn = points.some((point) => point.y !== null);
    return isDrawn && together(line(style, points), dots({ color: style.color }, ends, rejection ? CROSS : {}));
  });
  const facts = places.map((place) => {
    const found = models.map(({ model, rows }) => [data.styles[model][0], rows.find(({ at }) => at === place)]);
    const values = found.filter(([, row]) => row).map(([title, row]) => [title, number(row.prediction)]);
    return { x: place, tip: { [data.stepTitle]: number(place), ...Object.fromEntries(values) } };
  });
  return chart(x, y, series, facts);
};
