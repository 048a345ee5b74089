"""What a Prefect server has recorded, as its UI would read it."""

import time

import requests


def eventually(find, seconds=240):
    deadline = time.monotonic() + seconds
    while not (found := find()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.2)
    return found


class PrefectRecords:
    def __init__(self, address):
        self.address = address

    def listed(self, kind, **body):
        reply = requests.post(f"{self.address}/{kind}/filter", json=body, timeout=30)
        reply.raise_for_status()
        return reply.json()

    def latest(self, flow):
        """Its latest run, once the tasks and the log, which travel apart, have arrived too."""
        [run] = self.listed(
            "flow_runs",
            flows={"name": {"any_": [flow]}},
            flow_runs={"start_time": {"is_null_": False}},
            sort="START_TIME_DESC",
            limit=1,
        )
        own = {"any_": [run["id"]]}

        def is_whole():
            run["logs"] = self.listed("logs", logs={"flow_run_id": own})
            tasks = self.listed("task_runs", flow_runs={"id": own})
            run["tasks"] = {task["name"]: task for task in tasks}
            ended = [log for log in run["logs"] if log["message"].startswith("Finished in state")]
            final = {t["id"] for t in tasks if t["state_type"] in ("COMPLETED", "FAILED")}
            return {log["task_run_id"] for log in ended} >= {None} and (
                {log["task_run_id"] for log in ended} - {None} <= final
            )

        eventually(is_whole, 60)
        run["artifacts"] = self.listed("artifacts", artifacts={"flow_run_id": own})
        return run


def log_of(run, task=None):
    lines = [
        log for log in run["logs"] if not task or log["task_run_id"] == run["tasks"][task]["id"]
    ]
    return "\n".join(log["message"] for log in lines)


def upstream_of(run, task):
    ids = {one["id"] for inputs in run["tasks"][task]["task_inputs"].values() for one in inputs}
    return {name for name, other in run["tasks"].items() if other["id"] in ids}
