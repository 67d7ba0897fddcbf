"""High spring washer prices: the test, the relaxation, and what each option would cost."""
