"""The ways to judge a member. Each returns checks; only the analysis decides the verdict."""
