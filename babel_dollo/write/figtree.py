"""The block that makes FigTree open a file already coloured."""

from .nexus import string

# FigTree's continuous scale runs between two ends in hue, saturation and brightness. Dark blue to
# orange, by way of purple, rises in lightness too, so it reads without colour vision.
_RAMP = "0.62,1.09,0.85,1.0,0.45,0.95,false"


def figtree_block(attribute: str, tip_count: int, is_probability: bool, dated: bool = False) -> str:
    scale = "true,false,0.0,1.0" if is_probability else "false,false,0.0,0.0"
    settings = {
        "appearance.branchColorAttribute": string(attribute),
        "appearance.branchLineWidth": "3.0" if tip_count <= 60 else "1.5",
        "colour.scheme.dollo": string(f"{attribute}:HSBContinuous{{{{{scale}}},{_RAMP}}}"),
        "legend.attribute": string(attribute),
        "legend.fontSize": "12.0",
        "legend.isShown": "true",
        "legend.significantDigits": "3",
        "layout.expansion": "0" if tip_count <= 60 else str(min(1000, tip_count)),
        "tipLabels.fontName": '"SansSerif"',
        "tipLabels.fontSize": "13" if tip_count <= 30 else "10",
        "scaleAxis.isShown": str(dated).lower(),
        "scaleAxis.reverseAxis": "true",
        "scaleAxis.showGrid": "false",
        "scaleAxis.fontSize": "11.0",
        "scaleBar.isShown": "false",
    }
    lines = "".join(f"\tset {key}={value};\n" for key, value in settings.items())
    return f"\nBegin figtree;\n{lines}End;\n"
