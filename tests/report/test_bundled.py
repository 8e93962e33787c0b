import cosim


def test_the_calibration_study_has_a_clear_answer_between_its_extremes():
    result = cosim.run_study("quadtank/calibration-interval", workers=1)
    assert (result.best, result.ties, result.cautions) == ("rounds.every=21 d", [], [])
    means = result.summary.pivot(index="case", columns="kpi", values="mean").loc[result.cases.index]
    visits = [2 * (364 // days) for days in (7, 14, 21, 28, 35, 42)]
    assert means["calibration_cost"].tolist() == [200 * count for count in visits]
    assert means["level_error"].is_monotonic_increasing


def test_heavy_loss_upsets_the_loop_and_holding_helps():
    def error(loss, on_stale):
        changes = {"components.uplink.loss": loss, "components.lic1.on_stale": on_stale}
        runs = (cosim.run("quadtank/lossy-loop", seed=seed, overrides=changes) for seed in range(4))
        return sum(run.kpis["level_error"] for run in runs)

    assert error(0, "hold") < error(0.6, "hold") < error(0.6, "continue")
