"""The block that makes FigTree open a file already coloured."""

from collections.abc import Mapping

from ..syntax.metadata import string

# Dark blue to orange rises in lightness too, so it reads without colour vision.
_RAMP = (0x173A7A, 0xA04A8C, 0xF29A12)


def figtree_block(shown: Mapping[int, str], tip_count: int, dated: bool = False) -> str:
    """Coloured by the attribute of the first site `shown`, from 0 to 1; or else by losses."""
    attribute = next(iter(shown.values()), "dollo_losses")
    scale = "true,false,0.0,1.0" if shown else "false,false,0.0,0.0"
    # FigTree wants Java's signed integers. Its other continuous scheme fails on whole numbers.
    colours = ",".join(f"#{colour - 0x1000000}" for colour in _RAMP)
    scheme = f"{attribute}:InterpolatingContinuous{{{{{scale}}},{colours}}}"
    settings = {
        "appearance.branchColorAttribute": string(attribute),
        "appearance.branchLineWidth": "3.0" if tip_count <= 60 else "1.5",
        "colour.scheme.dollo": string(scheme),
        "legend.attribute": string(attribute),
        "legend.fontSize": "12.0",
        "legend.isShown": "true",
        "legend.significantDigits": "3",
        "tipLabels.fontName": '"SansSerif"',
        # As large as fits: FigTree opens every tree at the size of its window.
        "tipLabels.fontSize": str(min(13, max(2, 540 // tip_count))),
        "scaleAxis.isShown": str(dated).lower(),
        "scaleAxis.reverseAxis": "true",
        "scaleAxis.showGrid": "false",
        "scaleAxis.fontSize": "11.0",
        "scaleBar.isShown": "false",
    }
    lines = "".join(f"\tset {key}={value};\n" for key, value in settings.items())
    return f"\nBegin figtree;\n{lines}End;\n"
