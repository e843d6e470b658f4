import json
from dataclasses import asdict

from qrcflow.comparison.case import Case, task_case
from qrcflow.comparison.contestants import YOURS, Contestant, rival
from qrcflow.comparison.named_tasks import with_lyapunov_time
from qrcflow.comparison.record import take_part
from qrcflow.core.checks import one_thread
from qrcflow.core.types import Array, Variable
from qrcflow.errors import QrcflowError
from qrcflow.io import storage
from qrcflow.reservoirs import is_users
from qrcflow.tasks import systems
from scripts.data.stored import definition, read_all, read_series
from scripts.job import Job


@one_thread()
def main(job: Job) -> None:
    """One model on one case, for every seed."""
    own, case = job.values["compare"], _case(job)
    if own["name"] == YOURS:
        given = own["kind"] if is_users(own["kind"]) else definition(own)
        contestant = Contestant.of(YOURS, given, own["search"])
    else:
        width = read_all(job, "yours")["record"]["width"] if job.count("yours") else 1
        contestant = rival(definition(own), width, own["name"])
    record = take_part(contestant, case, job.settings.seeds, own["budget"], own["name"] == YOURS)
    parts = {"record": asdict(record), "case": case.about._asdict()}
    job.write(
        {name: Variable(json.dumps(v, default=repr), (), "JSON") for name, v in parts.items()}
    )


def _case(job: Job) -> Case:
    if task := job.values["compare"].get("task"):
        with job.read("series") as file:
            simulated = {name: storage.variable(file, name) for name in file}
        case = task_case(task, system := systems.load(job.settings), simulated)
        # The verdict takes its notes from the reservoir's record.
        return with_lyapunov_time(case, system) if job.values["compare"]["name"] == YOURS else case
    # With pandas, which is slow to import.
    from qrcflow.comparison.samples import by_group
    from qrcflow.comparison.users_data import UsersData

    data, options = read_series(job), dict(job.values["data"])
    title, has_sequences, on = options.pop("title"), options.pop("sequences"), data.frame()
    options |= {"exog": data.exog(), "groups": data.run_labels()}
    if options["target"]:
        stored = read_all(job, "series")
        options |= {"target": _numbers_or_words(stored["target"]), "groups": stored.get("labels")}
    try:
        if has_sequences:
            sequences, options["target"] = by_group(on, options["target"], options.pop("groups"))
            return UsersData(sequences, **options).case(title)
        return UsersData(on, **options).case(title)
    except QrcflowError as error:
        raise QrcflowError(f"{data.about['path']}: {error}") from None


def _numbers_or_words(cells: Array) -> Array:
    try:
        return cells.astype(float)
    except ValueError:
        return cells
