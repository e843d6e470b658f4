"""What a rule asks of the plan: its inputs, its settings and its resources."""

import math
import re
from collections.abc import Callable
from fnmatch import fnmatchcase
from typing import Any

from planning.config_schema import DEFAULT_VARIANT
from planning.failure import plain_errors
from planning.job import JobPlan, Needs
from planning.plan import Plan
from planning.run import Run
from qrcflow.core.machine import describe_bytes, memory_bytes
from qrcflow.errors import QrcflowError
from qrcflow.simulators.installed import NO_QSIM, has_qsim

STARTUP_BYTES = 500e6
STARTUP_MINUTES = 5
# Up to this size, a job is not worth a turn of its own in a cluster's queue.
SMALL = Needs(bytes=1.5e9, seconds=300, threads=1)


class Step:
    """The jobs of one rule. `find` gives the plan of a job from the rule's wildcards."""

    def __init__(self, run: Run, plan: Plan, find: Callable[..., JobPlan]) -> None:
        self._run, self._plan, self._find = run, plan, find
        # A profile can limit `slots` to say how many jobs of a group run at once.
        self.resources = {"mem_mb": self._megabytes, "runtime": self._minutes, "slots": 1}
        self._replaces_qsim = plan.config["circuit"]["backend"] == "qsim" and not has_qsim()
        self._shown: dict[str, list[str]] = {}  # by input: its paths, with * for each wildcard
        self._planned: dict[tuple[str, ...], tuple[JobPlan, Needs, str]] = {}

    def input(self, name: str, *paths: str) -> Callable[[Any], list[str]]:
        """The files that the script reads under this name. An optional input may have none.

        `paths` are the outputs of the rules that can make them, word for word. The plan chooses
        the files, and the run stops if one of them fits none of these.
        """
        self._shown[name] = [re.sub(r"\{\w+\}", "*", path) for path in paths]
        return lambda wildcards: [job.path for job in self._job(wildcards).inputs.get(name, ())]

    def records(self, wildcards: Any) -> str:
        """An input of every rule; see RECORDS_MARK."""
        self._job(wildcards)
        return self._run.records_mark

    def recipe(self, wildcards: Any) -> str:
        """The settings that the job reads, and digests of its code and its inputs."""
        return self._checked(wildcards)[2]

    def shell(self, script: str) -> str:
        """Runs `main(job)` of a script in workflow/. Snakemake's `script:` starts more slowly."""
        inputs = "".join(f" --input {name} {{input.{name}:q}}" for name in self._shown)
        return (
            f"{self._run.job_command} {script} --threads {{threads}} --log {{log:q}}{inputs}"
            " --output {output:q} <<< {params.recipe:q}"
        )

    def threads(self, wildcards: Any) -> int:
        return self._needs(wildcards).threads

    def group(self, name: str) -> Callable[[Any], str | None]:
        """Small jobs share a cluster job. No job of a group may depend on another of it."""

        def name_if_small(wildcards: Any) -> str | None:
            needs = self._needs(wildcards)
            is_light = needs.bytes <= SMALL.bytes and needs.seconds <= SMALL.seconds
            return name if is_light and needs.threads <= SMALL.threads else None

        return name_if_small

    def _megabytes(self, wildcards: Any, attempt: int) -> int:
        return math.ceil((STARTUP_BYTES + self._needs(wildcards).bytes) / 1e6) * 2 ** (attempt - 1)

    def _minutes(self, wildcards: Any, attempt: int) -> int:
        return math.ceil(STARTUP_MINUTES + self._needs(wildcards).seconds / 60) * 2 ** (attempt - 1)

    def _job(self, wildcards: Any) -> JobPlan:
        return self._checked(wildcards)[0]

    def _needs(self, wildcards: Any) -> Needs:
        return self._checked(wildcards)[1]

    def _checked(self, wildcards: Any) -> tuple[JobPlan, Needs, str]:
        names = dict(wildcards.items())
        if (key := tuple(names.values())) not in self._planned:
            with plain_errors():
                self._run.begin()
                job = self._find(**names)
                self._require_shown_inputs(job)
                self._plan.register([job])
                needs = job.needs()
                self._require_fit(job, needs)
                # A figure without a variant in its path is the default's.
                variant = names.get("variant", DEFAULT_VARIANT if "figure" in names else None)
                if variant:
                    self._run.tell(self._plan.other_variant_warnings(variant))
                self._run.tell(job.messages())
                if "backend" in job.settings.get("circuit", {}) and self._replaces_qsim:
                    self._run.tell([f"Note: {NO_QSIM}"])
                self._run.planned[job.path] = job, needs
                # The recipe too, so that no code is digested after the first job has started.
                self._planned[key] = job, needs, job.recipe
                self._run.note_sources()
        return self._planned[key]

    def _require_shown_inputs(self, job: JobPlan) -> None:
        for name, sources in job.inputs.items():
            for source in sources:
                if not any(fnmatchcase(source.path, path) for path in self._shown.get(name, ())):
                    raise QrcflowError(
                        f"The rule for {job.path} must show {source.path} in its input `{name}`. "
                        "Add the output of the rule that makes this file."
                    )

    def _require_fit(self, job: JobPlan, needs: Needs) -> None:
        configured = self._plan.general.memory_limit_gb
        if not (configured or self._run.snakemake.computes_here):
            return
        limit = configured * 1e9 if configured else memory_bytes()
        if (needed := STARTUP_BYTES + needs.bytes) > limit:
            source = "memory_limit_gb allows" if configured else "this machine has"
            raise QrcflowError(
                f"{job.path} would need {describe_bytes(needed)} of memory, and {source} "
                f"{describe_bytes(limit)}. {needs.advice}".strip()
            )
