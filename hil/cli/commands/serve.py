from hil.cli.options import HostOption, JsonOption, PortOption, StoreOption


def command(
    port: PortOption = 8000,
    host: HostOption = "127.0.0.1",
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Serve the stored runs to a browser and over the API, until Ctrl-C."""
    import sys
    import time

    from hil.api.observer import Observing, RunObserver
    from hil.bench.loop import stop_on_signal
    from hil.cli.output import note, print_json
    from hil.store import run_numbers, store_folder
    from railmodel.errors import BenchError

    run_numbers(store_folder(store))  # a store that cannot be read is refused now
    options = Observing(record=False, store=store, host=host, port=port)
    with stop_on_signal() as stop, RunObserver(options, note) as observer:
        assert observer.publisher
        address = observer.publisher.address
        note(f"Past runs at {address}/runs")
        if as_json:
            print_json({"address": address})
            sys.stdout.flush()
        while not stop.is_set():
            if observer.publisher.lost:
                raise BenchError.at("serve", "the server's process has gone")
            observer.poll()
            time.sleep(0.05)
