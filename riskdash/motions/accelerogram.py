"""One recorded accelerogram."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from riskdash.inputs import Number, Numbers
from riskdash.motions.measures import response_spectra
from riskdash.support.arrays import GRAVITY, Floats

_PERIODS = Numbers(Number(0, 100, "s"))
_DAMPING = Number(0, 1)


@dataclass(frozen=True)
class Record:
    """One channel of an accelerogram, as `read_record` gives it.

    Attributes
    ----------
    name : str
        The file's name.
    acceleration_m_s2 : array
        The samples in m/s², whatever unit the file was in. They cannot be changed.
    dt_s : float
        Time step in seconds.
    units : str
        The unit that the file was in.
    format : str
        The file's format, such as "PEER AT2" or "columns".
    channel : int
        Which of the file's channels this is, counted from 1.
    channels : tuple of str
        The labels of all the file's channels.
    vertical : bool
        Whether the file says that this channel is vertical.
    warnings : tuple of str
        Sentences on what looks wrong with the record.
    has_offset : bool
        Whether it has a baseline offset that was not corrected.
    processing : tuple of str
        What was done to the samples beyond a change of unit, such as "baseline corrected".

    Examples
    --------
    >>> import numpy as np
    >>> import riskdash
    >>> np.savetxt("pulse.txt", [0, 50, -200, 100, 0])
    >>> record = riskdash.read_record("pulse.txt", units="cm/s2", dt_s=0.02)
    >>> record.acceleration_m_s2.tolist()
    [0.0, 0.5, -2.0, 1.0, 0.0]
    >>> print(record)
    pulse.txt: columns, channel 1 of 1, 5 samples at 0.02 s in cm/s2, peak 0.2039 g
    """

    name: str
    acceleration_m_s2: Floats
    dt_s: float
    units: str
    format: str
    channel: int
    channels: tuple[str, ...]
    vertical: bool
    warnings: tuple[str, ...]
    has_offset: bool = False
    processing: tuple[str, ...] = ()

    @property
    def pga_g(self) -> float:
        """Peak ground acceleration.

        Returns
        -------
        float
            The largest absolute sample, in g.

        Examples
        --------
        >>> import numpy as np
        >>> import riskdash
        >>> np.savetxt("pulse.txt", [0, 0.1, -0.3, 0.2, 0])
        >>> round(riskdash.read_record("pulse.txt", units="g", dt_s=0.02).pga_g, 6)
        0.3
        """
        return float(np.abs(self.acceleration_m_s2).max() / GRAVITY)

    def psa_g(self, periods_s: ArrayLike, damping: float = 0.05) -> Floats:
        """The response spectrum, as pseudo-spectral acceleration.

        Parameters
        ----------
        periods_s : float or sequence of float
            The oscillators' periods, from 0 to 100 s. A period of 0 gives the PGA.
        damping : float
            Their damping, as a ratio of the critical one, from 0 to 1.

        Returns
        -------
        array
            One acceleration in g for each period.

        Raises
        ------
        InputError
            If a period or the damping is out of range.

        Examples
        --------
        A long sine wave drives an oscillator of its own period to 1 / (2 x damping) times its amplitude.

        >>> import numpy as np
        >>> import riskdash
        >>> time_s = np.arange(0, 40, 0.01)
        >>> np.savetxt("sine.txt", 0.1 * np.sin(2 * np.pi * time_s))
        >>> record = riskdash.read_record("sine.txt", units="g", dt_s=0.01)
        >>> record.psa_g([0, 1.0], damping=0.05).round(2).tolist()
        [0.1, 1.0]
        """
        periods = np.array(_PERIODS.clean_at("periods", np.atleast_1d(periods_s)))
        damping = _DAMPING.clean_at("damping", damping)
        spectra_m_s2 = response_spectra(self.acceleration_m_s2[None], self.dt_s, periods, damping)
        return spectra_m_s2[0] / GRAVITY

    def __str__(self) -> str:
        channel_name = self.channels[self.channel - 1]
        label = f" ({channel_name})" if channel_name else ""
        processing = "".join(f", {step}" for step in self.processing)
        return (
            f"{self.name}: {self.format}, channel {self.channel} of {len(self.channels)}{label}, "
            f"{len(self.acceleration_m_s2):,} samples "
            f"at {self.dt_s:g} s in {self.units}, peak {self.pga_g:.4g} g{processing}"
        )
