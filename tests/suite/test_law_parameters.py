"""A notebook's laws, in each of the forms in which papermill or a person hands them over."""

import nbformat
import pytest
import yaml
from scipy import stats

import voterlib as vl
from voterlib.cli import main
from voterlib.suite import reproduce
from voterlib.suite.law_parameters import exponents, one_law, reconciled, several_laws
from voterlib.suite.overrides import suited_values

TWO = [vl.PowerLawCutoff(1.5, 100), vl.Weibull(0.5)]
DEFAULTS = {"alphas": [3.5, 2.5], "law": ""}


@pytest.mark.parametrize(
    "value",
    [
        "cutoff:1.5,100 weibull:0.5",
        " Cutoff: 1.5, 1e2,  weibull:0.5\n",
        "[cutoff:1.5,100, weibull:0.5]",
        "['cutoff:1.5,100', 'weibull:0.5']",
        "cutoff:1.5,100 weibull:0.5 weibull:0.50",
        yaml.safe_load("[cutoff:1.5,100, weibull:0.5]"),
        yaml.safe_load("- cutoff:1.5,100\n- weibull:0.5"),
        [TWO[0], "weibull:0.5"],
    ],
)
def test_several_laws_may_be_a_list_or_text(value):
    assert several_laws(value) == TWO


@pytest.mark.parametrize("value", [[3, 4.5], "3,4.5", "3 4.5", "[3, 4.5]", "power:3 power:4.5"])
def test_a_number_is_an_exponent(value):
    assert exponents(several_laws(value)) == [3, 4.5]


def test_a_scipy_distribution_is_one_law_as_text_or_as_it_is():
    fisk = vl.ScipyLaw(stats.fisk(3), mean=1)
    assert several_laws("scipy:fisk,3 gamma:2") == [fisk, vl.Gamma(2)]
    assert one_law(stats.fisk(3)) == vl.as_law(stats.fisk(3))


def test_a_study_resumes_the_runs_of_a_scipy_distribution(tmp_path):
    study = vl.Study(tmp_path, runs=5)
    first, second = stats.fisk(3), stats.fisk(3)
    for distribution in (first, second):
        study.simulate(vl.ring(4), distribution)
    assert len(vl.Store(study.store).entries()) == 1


@pytest.mark.parametrize("value", ["[weibull:0.5, 3.5]", "weibull:0.5 3.5", ["weibull:0.5", 3.5]])
def test_an_exponent_after_a_whole_law_is_a_law_of_its_own(value):
    assert several_laws(value) == [vl.Weibull(0.5), vl.PowerLaw(3.5)]
    assert one_law("weibull:0.5,3.5") == vl.Weibull(0.5, mean=3.5)


def test_a_notebook_that_takes_one_law_is_offered_the_first():
    notebook = nbformat.read(reproduce.SOURCE / "06_fig4_ring.ipynb", as_version=4)
    flags = {"law": "gamma:3 weibull:0.5", "rule": "voter", "alphas": "3,4", "runs": "1,2"}
    assert suited_values(notebook, "paper", flags) == {"law": "gamma:3", "rule": "voter"}


def test_only_the_papers_laws_have_exponents():
    for other in (vl.PowerLaw(3, mean=2), vl.PowerLawCutoff(3, 10)):
        assert exponents([vl.PowerLaw(3), other]) == []


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("wiebull:0.5", "'weibull'"),
        ("gamma:2 gamma:3", "one law, not 2"),
        ("exponential", "the baseline"),
        ("ageing:1", "no mean"),
        (1.5, "above 2"),
        ([], "empty"),
    ],
)
def test_a_refusal_names_the_parameter_and_the_cause(value, cause):
    with pytest.raises(ValueError, match=f"^parameter heavy_law.*{cause}"):
        one_law(value, "heavy_law")


def test_the_two_ways_conflict_only_if_both_are_set_and_differ():
    assert reconciled(DEFAULTS | {"law": "gamma:3"}, DEFAULTS) == {"alphas": "", "law": "gamma:3"}
    assert reconciled({"alphas": [4], "law": "power:4"}, DEFAULTS)["alphas"] == [4]
    for alphas, given in ([4], ()), (DEFAULTS["alphas"], ["alphas"]):
        with pytest.raises(ValueError, match="set only one"):
            reconciled({"alphas": alphas, "law": "gamma:3"}, DEFAULTS, given)


def test_the_command_refuses_a_conflict_before_any_work(tmp_path, capsys):
    flags = ["-p", "law", "gamma:3", "-p", "alpha", "3.5", "--out", str(tmp_path / "out")]
    assert main(["reproduce", "fig4", "fig5", *flags]) == 1
    assert "06_fig4_ring: the parameters law" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
