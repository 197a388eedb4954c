"""`bondline new`: write a commented study to start from."""

from pathlib import Path

import click

from bondline.errors import InputError


@click.command()
@click.argument("path", type=click.Path(path_type=Path), default="study.toml")
@click.option("--overwrite", is_flag=True, help="Replace the file if it exists.")
def command(path: Path, overwrite: bool) -> None:
    """Write a commented starter study to PATH (study.toml)."""
    import shlex

    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file, such as {path / 'study.toml'}.")
    starter = Path(__file__).with_name("starter.toml").read_text(encoding="utf-8")
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with path.open("w" if overwrite else "x", encoding="utf-8") as file:
            file.write(starter)
    except FileExistsError:
        raise InputError(f"{path} exists. Choose another name, or pass --overwrite.") from None
    run = shlex.join(["bondline", "run", str(path), "-o", str(path.with_suffix(".nc"))])
    click.echo(f"Wrote {path}. Edit it, then: {run}", err=True)
