"""Object-centric event logs, OCEL 1.0 and 2.0. Each serialisation is loaded into one form, which is then flattened."""
