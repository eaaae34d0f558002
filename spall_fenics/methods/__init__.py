"""The ways to check a member. Each returns Checks, and none of them decides the verdict."""
