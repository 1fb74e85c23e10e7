"""Two ways to keep time, store the records, and call laws and policies. What happens is for `rules` to say."""
