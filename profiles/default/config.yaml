# Snakemake finds this beside the Snakefile, and would let it win over `--profile`.
# So each default is given only if the user and the site have left it open.
__use_yte__: true
__definitions__:
  - |
    def options_set_elsewhere():
        import argparse, os
        from snakemake.cli import get_profile_dir
        from snakemake.profiles import ProfileConfigFileParser

        parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
        parser.add_argument("--profile", action="append")
        parser.add_argument("--jobs", "-j")
        parser.add_argument("--executor", "-e")
        given = parser.parse_known_args()[0]
        options = {name for name, value in vars(given).items() if value}
        names = filter(None, given.profile or [os.environ.get("SNAKEMAKE_PROFILE")])
        for _, file in filter(None, map(get_profile_dir, names)):
            if "options_set_elsewhere" not in file.read_text():  # This file must not read itself.
                with file.open() as stream:
                    options.update(ProfileConfigFileParser().parse(stream))
        if "jobs" in options and "executor" not in options:  # Locally, `jobs` means `cores`.
            options.add("cores")
        return options
  - from importlib.util import find_spec
  - taken = options_set_elsewhere()

?if "cores" not in taken:
  cores: all
# After a kill, the same command picks up where it stopped.
?if not taken & {"rerun-incomplete", "ignore-incomplete"}:
  rerun-incomplete: true
# The default scheduler solves an integer program per round, which takes longer than most jobs.
?if "scheduler" not in taken:
  scheduler: greedy
# Equal results are one file with several names, so making one changes the others' time stamps.
# A checksum shows that they are the same as before.
?if "max-checksum-file-size" not in taken:
  max-checksum-file-size: 100GB
# The short output. Snakemake finds the plugin only where qrcflow is installed.
?if "logger" not in taken and find_spec("snakemake_logger_plugin_qrcflow"):
  logger: [qrcflow]
