"""The equal-weight index in vectorbt. It runs in vectorbt's own environment, so it imports nothing of ours."""

import sys
import time

import numpy as np
import pandas as pd
import vectorbt


def levels_of(closes):
    is_review = closes.index == closes.index[0]
    is_review |= (closes.index + pd.offsets.BDay()).quarter != closes.index.quarter
    weights = np.where(is_review, 1 / closes.shape[1], np.nan)[:, None]
    portfolio = vectorbt.Portfolio.from_orders(
        closes,
        weights,
        size_type="targetpercent",
        group_by=True,
        cash_sharing=True,
        call_seq="auto",
        init_cash=1000,
        freq="D",
    )
    return portfolio.value()


def main(prices, out, repeats="0"):
    closes = pd.read_csv(prices, index_col=0, parse_dates=True)
    levels_of(closes).to_csv(out, header=["unrounded"])
    for _ in range(int(repeats)):
        began = time.perf_counter()
        levels_of(closes)
        print(time.perf_counter() - began)


if __name__ == "__main__":
    main(*sys.argv[1:])
