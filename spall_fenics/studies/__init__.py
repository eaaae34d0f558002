"""Many runs at once: sweeps, calibration and validation."""
