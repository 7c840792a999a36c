"""Dask arrays go through `fit_batch` lazily, on threads and on a cluster of processes."""

import subprocess
import sys
import time

import numpy as np
import pytest
from support.batches import assert_identical, specimens

import rubberfit as rf

da = pytest.importorskip("dask.array")

STRETCH, STRESS = specimens(50)
STRESS[7, 3] = np.nan
EXPECTED = rf.fit_batch(STRETCH, STRESS, "gent-gent")


def counted(table, chunks):
    """A Dask array, and the list in which it notes each chunk that is loaded."""
    loaded = []

    def load(block):
        loaded.append(len(block))
        return block

    return da.from_array(table, chunks).map_blocks(
        load, meta=table[:0], name=f"t{id(loaded)}"
    ), loaded


@pytest.mark.parametrize(
    ("stretch_chunks", "stress_chunks"),
    [
        (-1, -1),
        (None, (16, 24)),
        ((16, 24), None),
        ((7, 5), (11, 9)),
        ((50, 1), (1, 24)),
        (None, ((20, 0, 1, 29), (24,))),
    ],
    ids=str,
)
def test_any_chunks(stretch_chunks, stress_chunks):
    stretch = STRETCH if stretch_chunks is None else da.from_array(STRETCH, stretch_chunks)
    stress = STRESS if stress_chunks is None else da.from_array(STRESS, stress_chunks)
    batch = rf.fit_batch(stretch, stress, "gent-gent").compute()
    assert_identical(batch, EXPECTED)
    assert not batch.rss.flags.writeable


@pytest.mark.parametrize("count", [0, 1, 24, 50])
def test_shared_stretches(count):
    stretch, stress = STRETCH[0], STRESS[:count]
    expected = rf.fit_batch(stretch, stress, "gent-gent")
    lazy_stretch, lazy_stress = da.from_array(stretch, 5), da.from_array(stress, 10)
    for tables in [(stretch, lazy_stress), (lazy_stretch, lazy_stress), (lazy_stretch, stress)]:
        assert_identical(rf.fit_batch(*tables, "gent-gent").compute(), expected)


def test_nothing_is_read_until_asked_and_then_once():
    stress, loaded = counted(STRESS, (20, 24))
    batch = rf.fit_batch(STRETCH, stress, "gent-gent")
    assert repr(batch) == "<Batch of 50 gent-gent fits, not yet computed>"
    for output in (batch.params["Jm"], batch.rss, batch.max_error, batch.ok, batch.status):
        assert output.chunks == ((20, 20, 10),)
    assert not loaded

    np.testing.assert_array_equal(batch.params["Jm"][45:].compute(), EXPECTED.params["Jm"][45:])
    assert loaded == [10]
    loaded.clear()
    batch.compute(scheduler="synchronous")
    assert sorted(loaded) == [10, 20, 20]


def test_outputs_are_ordinary_dask_arrays():
    batch = rf.fit_batch(STRETCH, da.from_array(STRESS, 20), "gent-gent")
    assert batch.ok.sum().compute() == 49
    assert batch.message(7) == rf.Status.NOT_FINITE.message
    assert_identical(da.compute(batch)[0], EXPECTED)


def test_different_options_on_one_array_are_kept_apart():
    stress = da.from_array(STRESS, 20)
    choices = [{}, {"fixed": {"Jm": 70}}, {"fixed": {"Jm": 90}}, {"objective": "absolute"}]
    choices += [{"mode": "pure-shear"}, {"std": 0.1}, {"std": 0.2}, {"weights": [2]}]
    batches = da.compute(*(rf.fit_batch(STRETCH, stress, "gent-gent", **c) for c in choices))
    for batch, options in zip(batches, choices, strict=True):
        assert_identical(batch, rf.fit_batch(STRETCH, STRESS, "gent-gent", **options))


def test_several_tests_with_every_option():
    biaxial, shear = specimens(50, mode="biaxial"), specimens(50, mode="pure-shear")
    lengths = 24 - np.arange(50) % 5
    ragged = [[row[:n] for row, n in zip(table, lengths, strict=True)] for table in shear]

    def fit(given):
        return rf.fit_batch(
            [given(STRETCH, 9), given(biaxial[0], (13, 7, 1)), ragged[0]],
            [given(STRESS.astype(np.float32), 16), given(biaxial[1], -1), ragged[1]],
            "ogden-1",
            mode=["uniaxial", "biaxial", "pure-shear"],
            std=[given(abs(STRESS[0]), 5), 0.1, None],
            lengths=[given(lengths, 11), lengths[::-1], None],
            weights=[1, 2, 3],
            bounds={"alpha1": (0, 5)},
            workers=2,
        )

    assert_identical(fit(da.from_array).compute(), fit(lambda table, chunks: table))


def test_columns_of_a_huge_table_are_not_joined_into_one_chunk():
    stress = da.ones((10**8, 24), chunks=(-1, 1))
    assert max(rf.fit_batch(STRETCH[0], stress, "gent-gent").rss.chunks[0]) <= 10**6


def test_bad_arguments_are_refused_before_anything_is_read():
    stress, loaded = counted(STRESS, 20)
    for arguments, cause in [
        ({"stretch": STRETCH[:, :5]}, "unequal lengths"),
        ({"stress": stress + 0j}, "real numbers"),
        ({"stress": stress[stress[:, 0] > 0]}, "compute_chunk_sizes"),
        ({"lengths": da.ones(3)}, "lengths"),
        ({"bounds": {"Jm": (-5, -1)}}, "Jm"),
    ]:
        with pytest.raises(rf.RubberfitError, match=cause):
            rf.fit_batch(**{"stretch": STRETCH, "stress": stress, "model": "gent"} | arguments)
    assert not loaded


def test_masked_values_are_refused_when_they_are_met():
    stress = da.ma.masked_greater(da.from_array(STRESS, 20), 1)
    with pytest.raises(rf.RubberfitError, match="masked"):
        rf.fit_batch(STRETCH, stress, "gent-gent").compute()


def test_numpy_arrays_do_not_import_dask():
    script = (
        "import sys, rubberfit as rf; rf.fit_batch([2, 3], [[1, 2]], 'gent').compute(); "
        "assert 'dask' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_cluster_that_loses_a_worker(tmp_path):
    distributed = pytest.importorskip("distributed")
    gate = tmp_path / "gate"

    def wait_at_gate(block, block_id):
        """Holds back the last chunks, so that the run is sure to be half done at the loss."""
        if block_id[0] >= 8:
            (tmp_path / f"waiting-{distributed.get_worker().name}").touch()
            while not gate.exists():
                time.sleep(0.02)
        return block

    def wait_until(condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.05)

    stress = da.from_array(STRESS, (5, 24)).map_blocks(wait_at_gate, meta=STRESS[:0])
    batch = rf.fit_batch(STRETCH, stress, "gent-gent")
    with (
        distributed.LocalCluster(
            host="127.0.0.1", n_workers=2, threads_per_worker=1, local_directory=tmp_path,
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster) as client,
    ):  # fmt: skip
        assert_identical(
            rf.fit_batch(STRETCH, da.from_array(STRESS, 9), "gent-gent").compute(), EXPECTED
        )

        futures = client.compute([batch.parameters, batch.rss, batch.max_error, batch.status])
        wait_until(lambda: any(tmp_path.glob("waiting-*")))
        nanny = cluster.workers[int(next(tmp_path.glob("waiting-*")).name.partition("-")[2])]
        lost = nanny.worker_address
        nanny.process.process.kill()
        wait_until(lambda: lost not in client.nthreads())
        assert not any(future.done() for future in futures)

        gate.touch()
        found = rf.Batch(batch.model, *(future.result(120) for future in futures))
    assert_identical(found, EXPECTED)
