"""From allocations to the model's blocks, and back."""

from collections.abc import Iterable

from baselines.scheduling.model.model import Block, Model
from layercake.model.allocation import Allocation, Piece
from layercake.model.instance import Instance
from layercake.model.rota import of_weeks
from layercake.model.spans import Span


def blocks_in_model(model: Model, instance: Instance, pieces: Iterable[Piece]) -> list[Block]:
    """Return the model's block for each piece. Every piece must be legal by itself."""
    agents = {agent.name: index for index, agent in enumerate(instance.agents)}
    layers = {layer.name: index for index, layer in enumerate(instance.layers)}
    ticks = model.timescale.ticks
    blocks = []
    for piece in pieces:
        agent = (piece.week - 1) * len(agents) + agents[piece.agent]
        layer = (piece.week - 1) * len(layers) + layers[piece.layer]
        blocks.append(Block(agent, ticks(piece.start), ticks(piece.end), layer))
    return blocks


def allocation_from(model: Model, instance: Instance, blocks: Iterable[Block]) -> Allocation:
    """Return the allocation of these blocks, which is a rota if the model has several weeks."""
    time = model.timescale.time
    weeks: list[list[list[Span]]] = [[[] for _ in instance.agents] for _ in range(model.weeks)]
    for block in blocks:
        week, agent = divmod(block.agent, len(instance.agents))
        layer = block.layer % len(instance.layers)
        weeks[week][agent].append(Span(layer, time(block.start), time(block.end)))
    return of_weeks([Allocation(instance, bundles) for bundles in weeks])
