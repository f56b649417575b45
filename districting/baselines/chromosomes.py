"""Bisections as strings of bits, and Chen et al.'s two operators that keep them balanced."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from districting.arrays import Bools, Ints
from districting.kernels.jit import inlined, inlined_kernel, kernel, non_allocating
from districting.kernels.rng import Rng, below
from districting.model.problem import Problem

Words = NDArray[np.uint64]


class BitGraph(NamedTuple):
    """Each gene's neighbours, as masks over the words of a chromosome that hold any of them."""

    indptr: Ints
    word: Ints
    mask: Words
    genes: int
    edges: int


class Population(NamedTuple):
    bits: Words
    cuts: Ints


def bit_graph(problem: Problem, members: Ints) -> BitGraph:
    """The graph among some of the units."""
    indptr, indices, _ = problem.adjacency
    whole = csr_array((np.ones(len(indices), bool), indices, indptr), shape=(len(problem),) * 2)
    tails, heads = (ends.astype(np.int64) for ends in whole[members][:, members].nonzero())
    keys, key_of = np.unique(tails * len(members) + heads // 64, return_inverse=True)
    mask = np.zeros(len(keys), np.uint64)
    np.bitwise_or.at(mask, key_of, np.uint64(1) << (heads % 64).astype(np.uint64))
    gene, word = np.divmod(keys, len(members))
    starts = np.searchsorted(gene, np.arange(len(members) + 1))
    return BitGraph(starts, word, mask, len(members), len(tails) // 2)


def unpacked(graph: BitGraph, population: Population, member: int) -> Bools:
    word, bit = np.divmod(np.arange(graph.genes, dtype=np.uint64), np.uint64(64))
    return (population.bits[member, word] >> bit & np.uint64(1)).astype(bool)


@inlined
def _ones(word: np.uint64) -> int:
    # The compiler turns this loop into one instruction.
    count = 0
    while word:
        word &= word - np.uint64(1)
        count += 1
    return count


@inlined
def _gene(population: Population, member: int, gene: int) -> int:
    return int(np.int64(population.bits[member, gene >> 6] >> np.uint64(gene & 63)) & 1)


@non_allocating
def _flip(graph: BitGraph, population: Population, member: int, gene: int) -> None:
    rise = 0
    for entry in range(graph.indptr[gene], graph.indptr[gene + 1]):
        mask = graph.mask[entry]
        rise += _ones(mask) - 2 * _ones(mask & population.bits[member, graph.word[entry]])
    population.cuts[member] += rise * (1 - 2 * _gene(population, member, gene))
    population.bits[member, gene >> 6] ^= np.uint64(1) << np.uint64(gene & 63)


@kernel
def new_population(graph: BitGraph, size: int, ones: int, rng: Rng) -> Population:
    """Random chromosomes, each with this many ones."""
    bits = np.zeros((size, graph.genes // 64 + 1), np.uint64)
    population = Population(bits, np.zeros(size, np.int64))
    for member in range(size):
        wanted = ones
        for gene in range(graph.genes):
            if below(rng, graph.genes - gene) < wanted:
                _flip(graph, population, member, gene)
                wanted -= 1
    return population


@inlined
def copy_member(source: Population, member: int, goal: Population, place: int) -> None:
    for word in range(source.bits.shape[1]):
        goal.bits[place, word] = source.bits[member, word]
    goal.cuts[place] = source.cuts[member]


@inlined_kernel
def difference(graph: BitGraph, population: Population, one: int, other: int) -> float:
    """Equation 4: the share of genes that differ."""
    count = 0
    for word in range(population.bits.shape[1]):
        count += _ones(population.bits[one, word] ^ population.bits[other, word])
    return count / graph.genes


@inlined
def _segment(word: int, low: int, high: int) -> np.uint64:
    """The bits of a word that lie from gene `low` to gene `high`."""
    full = ~np.uint64(0)
    return full << np.uint64(max(low - 64 * word, 0)) & full >> np.uint64(
        max(64 * word + 63 - high, 0)
    )


@inlined_kernel
def cross(graph: BitGraph, population: Population, one: int, other: int, rng: Rng) -> None:
    """Section 3.3: widen a random segment until both have as many ones in it, and exchange it."""
    bits = population.bits
    low, high = below(rng, graph.genes), below(rng, graph.genes)
    low, high, lead = min(low, high), max(low, high), 0
    for word in range(low >> 6, (high >> 6) + 1):
        inside = _segment(word, low, high)
        lead += _ones(bits[one, word] & inside) - _ones(bits[other, word] & inside)
    # The whole strings have equally many ones, so this ends by then.
    leftwards = below(rng, 2) == 0
    while lead:
        leftwards = high == graph.genes - 1 or (low > 0 and not leftwards)
        low, high = low - leftwards, high + (not leftwards)
        gene = low if leftwards else high
        lead += _gene(population, one, gene) - _gene(population, other, gene)
    for word in range(low >> 6, (high >> 6) + 1):
        differing = (bits[one, word] ^ bits[other, word]) & _segment(word, low, high)
        while differing:
            gene = 64 * word + _ones(~differing & (differing - np.uint64(1)))
            _flip(graph, population, one, gene)
            _flip(graph, population, other, gene)
            differing &= differing - np.uint64(1)


@inlined_kernel
def mutate(graph: BitGraph, population: Population, member: int, rng: Rng) -> None:
    """Section 3.3: interchange two random genes."""
    one, other = below(rng, graph.genes), below(rng, graph.genes)
    if _gene(population, member, one) != _gene(population, member, other):
        _flip(graph, population, member, one)
        _flip(graph, population, member, other)
