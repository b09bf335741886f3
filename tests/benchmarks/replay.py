"""Replays the trace of a run (PAIRINV_TRACE) on any number of ranks.

The master hands out and takes in one message at a time, for the CPU time that it was measured to
need. The master's own work between two batches keeps its length, and so does each task."""
import heapq
from collections import namedtuple

Task = namedtuple("Task", "cost seconds sending sent receiving received")
BYTES_A_SECOND = 1.25e9  # a tenth of a 100 Gbit/s link
LATENCY = 1e-3  # each way: the longest sleep of a rank that waits for a message
CHECKPOINT_SHARE = 0.02  # of the time, at most


def read_trace(path):
    """The master's seconds alone, and the batches, each with the bytes that its tasks share and
    the most tasks that an earlier batch of the same search had."""
    alone, batches, tasks, widest = 0, [], [], 0
    for line in path.read_text().splitlines():
        kind, *numbers = line.split()
        if kind == "master":
            alone += float(numbers[0])
        elif kind == "task":
            tasks.append(Task(*map(float, numbers)))
        elif kind == "search":
            widest = 0
        else:
            shared = float(numbers[0])
            batches.append((sorted(tasks, key=lambda task: -task.cost), shared, widest))
            widest = max(widest, len(tasks) * (shared > 0))
            tasks = []
    return alone, batches


def batch_seconds(tasks, shared, informed, workers):
    """The first `informed` workers have the shared bytes. None holds a second task."""
    now, running = 0, []

    def collect():
        end, task = heapq.heappop(running)
        return max(now, end) + task.receiving + task.received / BYTES_A_SECOND

    for index, task in enumerate(tasks):
        if len(running) == workers:
            now = collect()
        now += task.sending + (task.sent + shared * (informed <= index < workers)) / BYTES_A_SECOND
        heapq.heappush(running, (now + task.seconds + 2 * LATENCY, task))
    while running:
        now = collect()
    return now


def replay(path, workers):
    """The wall time, and its parts: the master alone, the searches and the simulations."""
    alone, batches = read_trace(path)
    searches, simulations = (
        sum(batch_seconds(tasks, shared, informed, workers) for tasks, shared, informed in batches
            if (shared > 0) == is_search) * (1 + CHECKPOINT_SHARE) for is_search in (True, False))
    return alone + searches + simulations, (alone, searches, simulations)
