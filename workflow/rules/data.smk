# Users' own data.
