import signal

from trackside import equiblock


def test_sigterm_unwinds_any_command_as_ctrl_c_does(railhil, monkeypatch):
    unwound = []

    def terminated(*_):
        try:
            signal.raise_signal(signal.SIGTERM)
        finally:
            unwound.append(True)

    monkeypatch.setattr(equiblock, "equi_block_table", terminated)
    before = signal.getsignal(signal.SIGTERM)
    outcome = railhil("codes")
    assert (outcome.status, unwound, signal.getsignal(signal.SIGTERM)) == (130, [True], before)
    assert "Traceback" not in outcome.err
