"""Check that pca-ad and the baseline compute the same numbers, and read each other's files.

Usage: agreement.py PATH_TO_PCA_AD
"""
import os
import subprocess
import sys
import tempfile
from typing import Callable

import numpy as np
import torch

import problem
from autograd import Loss
from problem import Array
from sweep import Sweeper

RIDGE = 0.05
STEPS = 4
TOLERANCE = 1e-9
GRADIENT_METHODS: dict[str, Callable[[list[torch.Tensor]], torch.optim.Optimizer]] = {
    'adam:beta1=0.9,beta2=0.999,epsilon=1e-8': lambda sites: torch.optim.Adam(sites, lr=0.01),
    'adamw:decay=0.5,beta1=0.9,beta2=0.999,epsilon=1e-8': lambda sites: torch.optim.AdamW(sites, lr=0.01, weight_decay=0.5),
    'sgd:momentum=0.9,normalise=false': lambda sites: torch.optim.SGD(sites, lr=0.01, momentum=0.9),
}


def load(path: str) -> list[Array]:
    """A model file has the output bit before the input bit."""
    arrays = np.load(path)
    return [arrays[name].transpose(0, 2, 1, 3) for name in sorted(arrays.files) if name.startswith('site_')]


def differences(program: str, length: int, samples: int, bond: int) -> dict[str, float]:
    """The relative difference of the gradient, and of the loss after some steps of each optimizer."""
    rng = np.random.default_rng(1)
    data, start = problem.generate(length, samples, rng), problem.identity_start(length, bond, rng)
    np.savez('start.npz', **{f'site_{site:04d}': w.transpose(0, 2, 1, 3) for site, w in enumerate(start)})
    np.savez('data.npz', inputs=data.inputs[data.owner], outputs=data.outputs, counts=data.frequency)
    loss = Loss(data, RIDGE * samples)

    def run(command: str) -> list[Array]:
        subprocess.run([program, *f'{command} out.npz --data data.npz --ridge {RIDGE}'.split()], check=True, capture_output=True)
        return load('out.npz')

    def against(optimizer: str, sites: list[Array]) -> float:
        trained = run(f'train --start start.npz --steps {STEPS} --tolerance 0 --optimizer {optimizer} -o')
        ours, theirs = (loss([torch.tensor(w) for w in model]).item() for model in (trained, sites))
        return abs(ours / theirs - 1)

    sites = [torch.tensor(w, requires_grad=True) for w in start]
    theirs = np.concatenate([g.numpy().ravel() for g in torch.autograd.grad(loss(sites) / samples, sites)])
    ours = np.concatenate([g.ravel() for g in run('evaluate start.npz --gradient')])
    found = {'gradient': float(np.abs(ours - theirs).max() / np.abs(theirs).max())}
    sweeper = Sweeper(start, data, RIDGE * samples)
    for _ in range(STEPS):
        sweeper.sweep()
    found['sweep'] = against('sweep', sweeper.sites)
    for name, build in GRADIENT_METHODS.items():
        sites = [torch.tensor(w, requires_grad=True) for w in start]
        optimizer = build(sites)
        for _ in range(STEPS):
            optimizer.zero_grad()
            (loss(sites) / samples).backward()
            optimizer.step()
        found[name.split(':')[0]] = against(f'{name},lr=0.01,batch=all,schedule=constant', [w.detach().numpy() for w in sites])
    return found


def main(program: str) -> int:
    """Print every difference, and fail if one is too large."""
    failed = 0
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for size in (2, 4, 3), (7, 60, 1), (12, 1500, 5), (20, 5000, 8):
            found = differences(program, *size)
            print('L, N, D =', size, {name: f'{value:.0e}' for name, value in found.items()})
            failed += sum(not value < TOLERANCE for value in found.values())
    return failed


if __name__ == '__main__':
    sys.exit(main(os.path.abspath(sys.argv[1])))
