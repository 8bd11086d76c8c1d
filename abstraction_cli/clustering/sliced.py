"""K-means of sparse histograms under the sliced earth mover's distance (EMD), which is far cheaper than the EMD itself.

As in ground.py, each bin has a position on each of a few lines. The *sliced* distance between two histograms is the sum
of their one-dimensional EMDs on those lines, which never exceeds the true EMD. On a line the EMD is the area between
the two cumulative histograms. So cut each line into a few cells, and describe a histogram by its area in each cell: the
L1 distance between two such vectors is the sliced distance, less whatever cancels inside a cell.

A histogram's vector is the sum of its bins' vectors, weighted by their masses. So it can be summed over a hand's
children with no histogram ever made, and the vector of a mean histogram is the mean of the vectors.
"""

import numpy as np

from abstraction_cli.clustering.ground import LINES, WIDTH, GroundMetric, sum_in_groups
from abstraction_cli.clustering.sparse_histograms import SparseHistograms
from abstraction_cli.clustering.tiles import LARGEST_COORDINATE
from abstraction_cli.kernels import sparse
from abstraction_cli.kernels.arrays import I16
from abstraction_cli.runtime.blocks import Runner

MOST_SUMMED_DRAWS = 64
_BLOCK_ENTRIES = 1 << 20


class Slices:
    """Turns histograms into vectors. Each histogram is that of `draws` equally likely bins, some of them equal.

    of_bins  [bins, width]: for up to MOST_SUMMED_DRAWS draws, a histogram's vector is exactly the sum of these
    unit     the size of one step of the L1 distance between vectors, in the unit that is reported to the user
    """

    def __init__(self, ground: GroundMetric, draws: int) -> None:
        positions = sum_in_groups(ground.points, LINES)
        positions -= positions.min(axis=0)
        cells = WIDTH // positions.shape[1] // 2 * 2
        cell_width = max(float(positions.max()), 1.0) / cells
        self._draws = draws if draws <= MOST_SUMMED_DRAWS else 1
        whole_cell = LARGEST_COORDINATE // self._draws
        covered = (positions[:, :, None] / cell_width - np.arange(cells)).clip(0, 1)
        self.of_bins: I16 = np.rint(covered * whole_cell).astype(np.int16).reshape(len(positions), -1)
        self.unit = ground.unit * cell_width / (whole_cell * self._draws)

    def of(self, histograms: SparseHistograms, runner: Runner) -> I16:
        """The histograms' vectors, as [histograms, width]."""
        vectors = np.empty((len(histograms), self.of_bins.shape[1]), np.int16)

        def work(rows: slice) -> None:
            sparse.mean_vectors(histograms, rows.start, self.of_bins, factor=self._draws, out=vectors[rows])

        runner.run(work, len(vectors), _BLOCK_ENTRIES // histograms.longest)
        return vectors
