"""From the config to jobs: what each file is made from, with which settings and resources."""
