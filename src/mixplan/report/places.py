"""Where a map puts each zone, in pixels from its top left corner."""

from collections.abc import Iterable

import numpy as np

Position = tuple[float, float]

MAP_WIDTH, TALLEST, MARGIN = 700, 700, 14
ROUNDS = 400


def on_the_earth(coordinates: Iterable[Position]) -> np.ndarray:
    """From latitudes and longitudes, with distances true at the middle latitude and north at the top."""
    latitudes, longitudes = np.array(list(coordinates), float).T
    # The globe is cut at the widest gap between zones, which need not be the date line.
    around = np.sort(longitudes % 360)
    west = around[np.diff(around, prepend=around[-1] - 360).argmax()]
    return np.column_stack(
        [(longitudes % 360 - west) % 360 * np.cos(np.radians(latitudes.mean())), -latitudes]
    )


def as_a_graph(zones: list[str], ends: Iterable[tuple[str, str]]) -> np.ndarray:
    """Zones lie as far apart as there are lines between them (Kamada and Kawai 1989), and widest across."""
    import networkx

    graph = networkx.Graph()
    graph.add_nodes_from(zones)
    graph.add_edges_from(ends)
    hops = dict(networkx.shortest_path_length(graph))
    apart = 1 + max(max(own.values()) for own in hops.values())
    distances = {zone: dict.fromkeys(zones, apart) | hops[zone] for zone in zones}
    start = _scaled(np.array([list(own.values()) for own in distances.values()], float))
    layout = networkx.kamada_kawai_layout(graph, distances, dict(zip(zones, start, strict=True)))
    points = np.array([layout[zone] for zone in zones])
    points -= points.mean(axis=0)
    return points @ np.linalg.svd(points)[2].T


def laid_out(points: np.ndarray, room: np.ndarray) -> tuple[np.ndarray, int]:
    """The points on the page, each with `room` pixels of its own around it; and the page's height."""
    edge = room.max() + MARGIN
    tallest = min(TALLEST, 300 + 20 * len(points))
    points = _fitted(points, MAP_WIDTH - 2 * edge, tallest - 2 * edge)
    points[:, 0] += (MAP_WIDTH - points[:, 0].max()) / 2
    needed = room[:, np.newaxis] + room
    np.fill_diagonal(needed, 0)
    points = _parted(points)
    for _ in range(ROUNDS):
        gaps = points[:, np.newaxis] - points
        distances = np.maximum(np.linalg.norm(gaps, axis=2), 1e-9)
        overlaps = np.maximum(needed - distances, 0)
        if overlaps.max() < 0.5:
            break
        points += 0.3 * (gaps * (overlaps / distances)[..., np.newaxis]).sum(axis=1)
        points[:, 0] = np.clip(points[:, 0], room + MARGIN, MAP_WIDTH - room - MARGIN)
    points[:, 1] += MARGIN - (points[:, 1] - room).min()
    return points, round((points[:, 1] + room).max() + MARGIN)


def _scaled(distances: np.ndarray) -> np.ndarray:
    """Classical multidimensional scaling: a start from which the layout does not end up twisted."""
    centring = np.eye(len(distances)) - 1 / len(distances)
    values, vectors = np.linalg.eigh(-centring @ distances**2 @ centring / 2)
    return _parted(vectors[:, -2:] * np.sqrt(values[-2:].clip(0)))


def _parted(points: np.ndarray) -> np.ndarray:
    """Points at one spot need a direction in which to move apart."""
    turns = np.arange(len(points)) * 2.4
    return points + 0.01 * np.column_stack([np.cos(turns), np.sin(turns)])


def _fitted(points: np.ndarray, width: float, height: float) -> np.ndarray:
    points = points - points.min(axis=0)
    return points / max((points.max(axis=0) / [width, height]).max(), 1e-9)
