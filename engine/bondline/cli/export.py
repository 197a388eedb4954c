"""`bondline export`: a cube, or part of it, in another format."""

import sys
from pathlib import Path

import click

from bondline.cli._settings import comma_separated, isel_option, overwrite_option, sel_option
from bondline.errors import InputError


@click.command()
@click.argument("cube")
@click.argument("destination", metavar="[OUTPUT]", required=False)
@click.option("-o", "--output", help="A .nc, .zarr, .csv or .xlsx path; - prints CSV.")
@sel_option
@isel_option
@click.option(
    "-v", "--variables", multiple=True, metavar="A,B", help="Keep these results and the status."
)
@click.option("--compress", is_flag=True, help="Compress a netCDF file, without loss.")
@click.option("--no-units", is_flag=True, help="Head a table's columns with bare names.")
@click.option("--decimal-comma", is_flag=True, help="Write CSV with 1,5 and semicolons.")
@overwrite_option
def command(
    cube: str,
    destination: str | None,
    output: str | None,
    values: tuple[str, ...],
    positions: tuple[str, ...],
    variables: tuple[str, ...],
    compress: bool,
    no_units: bool,
    decimal_comma: bool,
    overwrite: bool,
) -> None:
    """Convert a cube, or a selection of it, to netCDF, Zarr, CSV or xlsx.

    A table has one row for each point, with the inputs beside the results.
    """
    from bondline.store import folders
    from bondline.store.export import export
    from bondline.store.opening import find_finished
    from bondline.store.selection import select
    from bondline.store.tabular import Rows, write_csv

    if (output and destination) or not (output := output or destination):
        raise InputError("Name one output, as in: bondline export cube.nc -o table.csv")
    suffix = ".csv" if output == "-" else Path(output).suffix.lower()
    for option, given, suffixes in (
        ("--compress", compress, folders.NETCDF_SUFFIXES),
        ("--no-units", no_units, (".csv", ".xlsx")),
        ("--decimal-comma", decimal_comma, (".csv",)),
    ):
        if given and suffix not in suffixes:
            raise InputError(f"{option} applies to {suffixes[0]} output, and {output} is none.")
    names = comma_separated(variables)
    with find_finished(cube).cube as whole:
        part = select(whole, values, positions, names)
        if output == "-":
            write_csv(Rows(part, not no_units), sys.stdout.buffer, decimal_comma, lambda: None)
            sys.stdout.buffer.flush()
            return
        folders.refuse_own_input(folders.local_path(output), [cube])
        export(
            part,
            output,
            overwrite=overwrite,
            compress=compress,
            units=not no_units,
            decimal_comma=decimal_comma,
            progress=True,
        )
    click.echo(f"Wrote {output}.", err=True)
