"""Linear discriminant analysis in closed form."""

import numpy as np

__all__ = ["fit_lda"]

RIDGE = 1e-6  # of each feature's variance: keeps collinear features solvable


def fit_lda(
    features: np.ndarray,
    classes: np.ndarray,
    priors: np.ndarray,
    class_cap: float = np.inf,
) -> tuple[np.ndarray, np.ndarray]:
    """Return (weights, bias) such that softmax(features @ weights.T + bias) is the posterior.

    `classes` index `priors`. The covariance is pooled, each class counting as at most `class_cap`
    beats. A class with no beats gets a bias of minus infinity.
    """
    size = features.shape[1]
    means, scatter = np.zeros((len(priors), size)), np.zeros((size, size))
    beats = np.bincount(classes, minlength=len(priors))
    counted = np.minimum(beats, class_cap)
    for index in np.flatnonzero(beats):
        members = features[classes == index].astype(float)
        means[index] = members.mean(axis=0)
        members -= means[index]
        scatter += members.T @ members * (counted[index] / beats[index])
    covariance = scatter / max(counted.sum() - np.count_nonzero(beats), 1)
    variances = np.diag(covariance)
    covariance = covariance + np.diag(np.where(variances > 0, RIDGE * variances, 1))

    # Only differences between classes matter; measuring from their middle keeps weights small.
    middle = means.sum(axis=0) / max(np.count_nonzero(beats), 1)
    weights = np.linalg.solve(covariance, (means - middle).T).T * (beats > 0)[:, None]
    bias = np.log(priors) - 0.5 * np.sum(weights * (means + middle), axis=1)
    return weights, np.where(beats > 0, bias, -np.inf)
