"""Weighted k-means and its distances. Nothing here knows about poker.

A method hands over distinct *points*, each with a whole-number weight, and gets back a *label* for each: the number of
its cluster. A point's *cost* is its distance to its cluster's centre. Coordinates, masses and costs are integers, or
are floats that are added in a fixed order, so a result is the same on any CPU and with any number of threads.

There are four kinds of point:

    a number            line.py finds the best clustering exactly
    a vector            vectors.py runs k-means under L1 or squared L2, and tiles.py finds the nearest centres
    a sparse histogram  histogram_space.py and medoids.py run it under the earth mover's distance (EMD)
    a vector in parts   weighted_parts.py runs it with a weight for each point and part

The last three share the loop in lloyd.py. For the EMD, ground.py holds the distances between bins and a cheap lower
bound, and pair_costs.py calls the kernels. splitting.py and allocation.py cluster many separate groups of points within
one budget of clusters. distinct.py merges equal rows, which is how points come to be distinct and weighted.
merging.py makes a good start from too many centres, and quick.py needs only a few passes from there. cumulative.py and
sliced.py turn dense and sparse histograms into vectors.
"""
