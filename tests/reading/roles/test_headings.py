import pytest
from reading.helpers import exact, read
from samples import ends_of

from boxslice import InputError


@pytest.mark.parametrize(
    ("heading", "name", "unit"),
    [
        ("v, m/s", "v", "m/s"),
        ("f,kHz", "f", "kHz"),
        ("c, J/(kg·K)", "c", "J/(kg·K)"),
        ("c (J/(kg K))", "c", "J/(kg K)"),
        ("[S], mM", "[S]", "mM"),
        ("t, мин", "t", "мин"),
        ("t, min", "t", "min"),
        ("d, 10^-3 m", "d", "10^-3 m"),
        ("speed_m/s", "speed", "m/s"),
        ("v in m/s", "v", "m/s"),
        ("v / m s^-1", "v", "m s^-1"),
        ("Temp, °C (LGR S/N: 1, SEN S/N: 2)", "Temp", "°C"),
        ("Light, lum/ft² (LGR S/N: 1)", "Light", "lum/ft²"),
        ("Events (LGR S/N: 1)", "Events", ""),
        ("T (°C) (probe 2)", "T (probe 2)", "°C"),
        (r"$\lambda$, $\mu$m", "λ", "μm"),
        (r"$T$ [$^\circ$C]", "T", "°C"),
        ("Mass, dry (g)", "Mass, dry", "g"),
        ("Mass, m", "Mass, m", ""),
        ("Time, t/s", "Time, t", "s"),
        ("Mass m/g", "Mass m", "g"),
        ("Cost ($), tax ($)", "Cost ($), tax", "$"),
    ],
)
def test_the_name_and_the_unit_of_a_heading(heading, name, unit):
    label = read(f"{heading};y\n1;2\n2;4\n", y_err=1).x.label
    assert (label.name, label.unit) == (name, unit)


@pytest.mark.parametrize("header", ["v, m/s;Δv, m/s", r"$v$, m/s;$\Delta v$, m/s", r"$v$;$v_\mathrm{err}$", "v;dv, %"])
def test_a_bar_is_known_beside_its_unit_and_in_tex(header):
    assert ends_of(read(f"f, kHz;{header}\n1;100;5\n")) == exact("1 1 95 105")


def test_a_bar_in_another_unit_after_a_comma_is_refused():
    with pytest.raises(InputError, match=r"is in m/s, but .* in km/s"):
        read("f;v, km/s;Δv, m/s\n1;100;5\n")


def test_min_beside_max_is_an_end_and_no_unit():
    assert ends_of(read("x;y, min;y, max\n1;2;3\n")) == exact("1 1 2 3")
