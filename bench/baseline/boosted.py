"""Score lobnb's forecast of a fill beside LightGBM, on the same inputs and the same orders.

It needs "make build", and "pip install lightgbm pandas pyarrow". The arguments after the
script's own are those with which "lobnb chance" opens a day:

    python bench/baseline/boosted.py day.zip --hours 09:30-11:30,13:00-14:57
"""

import argparse
import io
import subprocess
import tempfile
from pathlib import Path

import lightgbm
import numpy as np
import pandas as pd

HORIZONS = {"1 s": ["--step=1s", "--horizon=1"], "60 s": ["--step=30s", "--horizon=2"]}
PARAMETERS = {
    "objective": "binary",
    "learning_rate": 0.05,
    "num_leaves": 15,
    "min_data_in_leaf": 100,
    "feature_fraction": 0.7,
    "num_threads": 1,
    "deterministic": True,
    "verbose": -1,
}


def boosted_chances(training: pd.DataFrame, scored: pd.DataFrame) -> np.ndarray:
    """Choose the number of trees on the last fifth of the training, and then learn from it all."""
    inputs = ["ticks", *(name for name in training if str(name).startswith("x_"))]

    def dataset(rows: pd.DataFrame) -> lightgbm.Dataset:
        return lightgbm.Dataset(rows[inputs], rows["share_filled"].eq(1))

    cut = len(training) * 4 // 5
    trial = lightgbm.train(
        PARAMETERS,
        dataset(training.iloc[:cut]),
        num_boost_round=1000,
        valid_sets=[dataset(training.iloc[cut:])],
        callbacks=[lightgbm.early_stopping(30, verbose=False)],
    )
    model = lightgbm.train(PARAMETERS, dataset(training), num_boost_round=trial.best_iteration)
    return np.asarray(model.predict(scored[inputs], num_threads=1))


def compare(command: list[str], size: str) -> str:
    """Return the number of orders, both Brier's scores and their ratio."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "examples.parquet"
        subprocess.run([*command, "--examples", f"--size={size}", f"--out={path}"], check=True)
        examples = pd.read_parquet(path)
    training, scored = examples[~examples["scored"]], examples[examples["scored"]]
    complete = scored["share_filled"].eq(1).to_numpy(float)
    ours = np.mean((scored["chance"].to_numpy() - complete) ** 2)
    theirs = np.mean((boosted_chances(training, scored) - complete) ** 2)
    return f"{len(scored)},{ours:.5f},{theirs:.5f},{ours / theirs:.3f}"


def main() -> None:
    """Print a row for a tiny order and for a tenth of the volume, at each horizon."""
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--lobnb", default=str(Path(__file__).parents[2] / "build" / "lobnb"))
    options, day = parser.parse_known_args()
    print("horizon,size,orders,lobnb,lightgbm,ratio")
    for name, horizon in HORIZONS.items():
        command = [options.lobnb, "chance", *day, *horizon, "--quiet"]
        score = pd.read_csv(io.BytesIO(subprocess.check_output([*command, "--score"])))
        for size in "tiny", f"{score['volume'].iloc[0] / 10:.3g}":
            print(f"{name},{size},{compare(command, size)}", flush=True)


if __name__ == "__main__":
    main()
