"""A controller simulated event by event, from the paper's prose, with none of the model's code."""

import math
import random
from dataclasses import dataclass


@dataclass(frozen=True)
class Outage:
    start: float
    hours: float
    mode: str


class SimulatedController:
    def __init__(self, parameters, seed):
        self.p = parameters
        self.random = random.Random(seed)
        self.detections = [self.wait(parameters.detect_time) for _ in range(parameters.bugs)]
        self.detections += [0.0] * parameters.open_bugs
        self.fixes = sorted(map(self.debugged, self.detections))
        self.spares_ready_at = [0.0] * parameters.spares
        self.workshop_free_at = 0.0

    def wait(self, mean):
        return -mean * math.log(1 - self.random.random())

    def debugged(self, time):
        while True:
            time += self.wait(self.p.debug_time)
            if self.random.random() < self.p.debug_success:
                return time

    def outages(self, hours):
        found, time, fixes = [], 0.0, self.fixes[::-1]
        while True:
            aged_at = time + self.wait(self.p.ageing_time)
            strikes = {
                "bug": self.next_bug_failure(time, fixes),
                "ageing": aged_at + self.wait(self.p.aged_failure_time),
                "os": time + self.wait(self.p.os_failure_time),
                "hardware": time + self.wait(self.p.hw_failure_time),
            }
            kind = min(strikes, key=strikes.get)
            time = strikes[kind]
            if time >= hours:
                return found
            if kind == "os":
                mode, length = kind, self.os_outage()
            elif kind == "hardware":
                mode, length = kind, self.hardware_outage(time)
            else:
                mode, length = self.software_outage(aged=time > aged_at)
            found.append(Outage(time, length, mode))
            time += length

    def next_bug_failure(self, time, fixes):
        """By thinning: a strike counts only if the bug that it is drawn for is still there."""
        while fixes and fixes[-1] <= time:
            fixes.pop()
        while fixes and time < fixes[0]:
            time += self.wait(self.p.bug_failure_time / len(fixes))
            if self.random.choice(fixes) > time:
                return time
        return math.inf

    def software_outage(self, aged):
        p, draw = self.p, self.random.random()
        retry = p.aged_retry_share if aged else p.fresh_retry_share
        restart = p.aged_restart_share if aged else p.fresh_restart_share
        if draw < retry:
            return "transient_error", self.wait(p.catch_time) + self.wait(p.retry_time)
        if draw < retry + restart:
            return "hanging_process", self.wait(p.hang_detect_time) + self.wait(p.restart_time)
        return "crash", self.wait(p.crash_detect_time) + self.wait(p.reload_time)

    def os_outage(self):
        rebooted = self.random.random() < self.p.os_reboot_success
        return self.wait(self.p.os_reboot_time) + (
            0 if rebooted else self.wait(self.p.os_repair_time)
        )

    def hardware_outage(self, time):
        p = self.p
        if not self.spares_ready_at:
            return self.wait(p.hw_repair_time) + self.wait(p.hw_replace_time)
        replaced_at = max(time, self.spares_ready_at.pop(0)) + self.wait(p.hw_replace_time)
        self.workshop_free_at = max(self.workshop_free_at, replaced_at) + self.wait(
            p.hw_repair_time
        )
        self.spares_ready_at.append(self.workshop_free_at)
        return replaced_at - time


def hours_down(outages, start, end):
    return sum(max(0, min(end, o.start + o.hours) - max(start, o.start)) for o in outages)
