"""Plans drawn at random from a distribution that can be stated, by Markov chains."""
