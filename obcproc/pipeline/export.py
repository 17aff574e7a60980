"""Writing the images as they finish."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib.metadata import version
from pathlib import Path

from obcproc.core.section import Section
from obcproc.imaging.stitch import hang_from_sea_level
from obcproc.io.segy.write_section import SectionWriter, section_writer
from obcproc.pipeline.plan import LinePlan
from obcproc.pipeline.settings.pipeline import PipelineSettings
from obcproc.report.thumbnail import Thumbnail
from obcproc.wavefield.deconvolution import Mode

_MODES: tuple[Mode, ...] = ("pp", "ps")


class ImageFiles:
    """The open SEG-Y files of one profile, and a small copy of each image for the figure."""

    def __init__(self, writers: dict[Mode, SectionWriter], line: LinePlan, settings: PipelineSettings) -> None:
        self._writers, self._line, self._settings = writers, line, settings
        self._deepest_m = max(plan.water_depth_m for plan in line.stations)
        self.thumbnails = {mode: Thumbnail() for mode in _MODES}

    def append(self, mode: Mode, section: Section) -> None:
        """Add the next stretch of an image, which comes on the seafloor datum."""
        if self._settings.output.datum == "sea_level":
            seconds_per_m = 2 / self._line.water_velocity_m_s
            section = hang_from_sea_level(
                section, seconds_per_m * section.water_depth_m, seconds_per_m * self._deepest_m
            )
        self._writers[mode].append(section)
        self.thumbnails[mode].append(section)


@contextmanager
def image_files(folder: Path, line: LinePlan, settings: PipelineSettings) -> Iterator[ImageFiles]:
    with ExitStack() as stack:
        writers = {
            mode: stack.enter_context(
                section_writer(folder / f"{mode}.sgy", line.survey.frame, _description(mode, line, settings))
            )
            for mode in _MODES
        }
        yield ImageFiles(writers, line, settings)


def _description(mode: Mode, line: LinePlan, settings: PipelineSettings) -> list[str]:
    imaging, deconvolution = settings.imaging, settings.deconvolution
    datum = "Datum: the seafloor is at time zero"
    if settings.output.datum == "sea_level":
        datum = f"Datum: sea level. The seafloor is at its two-way time, at {line.water_velocity_m_s:.1f} m/s"
    polarity = "Polarity: zero phase, positive where the layer below is harder"
    if deconvolution.derivative:
        polarity = "Polarity: the time derivative, per ms, of a zero-phase image that is positive where the layer below is harder"
    if mode == "pp":
        title = f"P-P reflection coefficients, every {imaging.pp_spacing_m:g} m. Fold counts stations"
        stacking = f"depth-point offsets to {imaging.pp_aperture_m:g} m, stacked"
    else:
        title = (
            "P-SV conversion strength for a unit sine of the angle. CDP is the station's number, and fold counts shots"
        )
        stacking = "conversion points near each station, stacked"
    steps = [
        "station repairs" if settings.repairs.automatic else "",
        f"{settings.calibration.method} calibration, up/down separation, deconvolution (damping {deconvolution.damping:g})",
        "water multiples removed" if deconvolution.remove_multiples else "",
        f"raytraced moveout (stretch to {imaging.max_stretch:.0%}), spreading correction, {stacking}",
    ]
    processing = f"Processing: {', '.join(filter(None, steps))}. No gain control and no migration"
    return [title, datum, polarity, processing, f"Made by obcproc {version('obcproc')}. run.yaml has every setting"]
