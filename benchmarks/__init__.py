"""Measurements that take too long for the tests: speed, robustness and the model's fit."""
