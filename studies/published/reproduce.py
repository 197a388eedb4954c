"""Run every study of the four papers: computed beside printed values, then the stated trends.

Exits 1 if a value that published_peaks.csv marks as agreeing does not.
"""

import sys
import textwrap
from collections import Counter
from pathlib import Path

import click
import pandas as pd
import printed_values
from figures import draw_all
from stated_trends import TRENDS

from bondline import InputError

_INPUTS = {
    "label": "plate",
    "model_theory": "theory",
    "beam_damage": "damage",
    "plate_prestress": "prestress",
    "plate_thickness": "t2",
    "plate_k": "k",
    "plate_porosity": "porosity",
    "plate_porosity_form": "form",
}


def print_stresses() -> tuple[str, bool]:
    """Returns a summary, and whether the values that should agree do."""
    rows = printed_values.stresses()
    inputs = rows[list(_INPUTS)].rename(columns=_INPUTS)
    results, agreeing, as_marked = pd.DataFrame(), 0, True
    for stress in ("tau", "sigma"):
        agrees = printed_values.agrees(rows[stress], rows[f"printed_{stress}"])
        results[f"printed_{stress}"] = rows[f"printed_{stress}"]
        results[stress] = rows[stress].map("{:.4f}".format) + agrees.map({True: " ", False: "*"})
        agreeing += agrees.sum()
        as_marked &= agrees[rows[f"{stress}_agrees"] == "yes"].all()
    for (paper, table), own in rows.groupby(["paper", "table"], sort=False):
        varied = inputs.loc[own.index].loc[:, lambda each: each.nunique() > 1]
        shown = pd.concat([varied, results.loc[own.index], own.cause], axis=1)
        print(f"\n{paper}/table_{table}: MPa; * is off by more than 1 % + 0.01 MPa")
        print(shown.to_string(index=False, na_rep="", float_format="{:g}".format))
    return f"{agreeing} of {2 * len(rows)} printed stresses agree.", as_marked


def print_deflections() -> None:
    rows = printed_values.deflections()
    rows["difference"] = (rows.computed / rows.printed - 1).map("{:+.2%}".format)
    print("\ndaouadji_2022/table_2: mm under 30 kN/m or 20 kN; limits in kN/m or kN")
    print(rows.to_string(index=False, float_format="{:.3f}".format))


def print_trends() -> str:
    """Returns a summary."""
    verdicts: Counter[str] = Counter()
    print("\nStated trends. Stresses are the sizes of shear and peel at the plate end.")
    for name in printed_values.study_names():
        cube = printed_values.compute(name)
        print(f"\n{name}: {cube.attrs['title']}")
        trends = [trend for trend in TRENDS if trend.study == name]
        for trend in trends:
            outcome = trend.test()
            verdicts[outcome.verdict] += 1
            print(f"  {outcome.verdict:8} {trend.statement}")
            print(textwrap.indent(outcome.describe(), " " * 13))
        if not trends:
            ranges = (
                f"{key} {cube[key].min():.3f} to {cube[key].max():.3f} MPa"
                for key in ("tau_end", "sigma_end")
            )
            print(f"  No trend of its own is stated: {', '.join(ranges)}")
    return (
        f"Of {len(TRENDS)} trends, {verdicts['holds']} hold, {verdicts['in part']} hold in part "
        f"and {verdicts['fails']} fail."
    )


@click.command(help=__doc__)
@click.option(
    "--figures",
    type=click.Path(file_okay=False, path_type=Path),
    help="Draw the figures into this folder.",
)
@click.option("--overwrite", is_flag=True, help="Replace figures that exist.")
def main(figures: Path | None, overwrite: bool) -> None:
    if figures:
        try:
            drawn = draw_all(figures, overwrite)
        except (InputError, OSError) as error:
            raise click.UsageError(str(error)) from None
        click.echo(f"Drew {len(drawn)} figures in {figures}.", err=True)
    stress_summary, as_marked = print_stresses()
    print_deflections()
    trend_summary = print_trends()
    print(f"\n{stress_summary}\n{trend_summary}")
    sys.exit(0 if as_marked else 1)


if __name__ == "__main__":
    main()
