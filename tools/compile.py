"""Compile the four main engines once, two at a time, so that parallel tests need not each do it."""

from concurrent.futures import ProcessPoolExecutor

import voterlib as vl


def compile_engine(engine: str) -> None:
    vl.simulate(vl.complete(3), vl.Exponential(), engine=engine, runs=1)


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        list(pool.map(compile_engine, ("dual", "active", "direct", "thinning")))
