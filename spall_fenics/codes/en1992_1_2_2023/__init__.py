"""EN 1992-1-2:2023. Only its rule on spalling is used, beside a dose of fibres. Recalled."""
