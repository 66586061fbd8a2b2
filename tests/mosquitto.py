"""A real broker on loopback, and a client that keeps what it hears."""

import os
import shutil
import socket
import subprocess
import time

import paho.mqtt.client as paho

MOSQUITTO = shutil.which("mosquitto", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")


class Mosquitto:
    def __init__(self, folder, settings=""):
        with socket.create_server(("127.0.0.1", 0)) as spare:
            self.port = spare.getsockname()[1]
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self._settings = folder / "mosquitto.conf"
        self._settings.write_text(
            f"listener {self.port} 127.0.0.1\nallow_anonymous true\n{settings}"
        )
        self._clients = []

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        command = [MOSQUITTO, "-c", self._settings]
        self._process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
        while self._process.poll() is None:
            try:
                return socket.create_connection(("127.0.0.1", self.port)).close()
            except ConnectionRefusedError:
                time.sleep(0.02)
        raise RuntimeError("mosquitto did not start")

    def stop(self):
        while self._clients:
            self._clients[-1].disconnect()
            self._clients.pop().loop_stop()
        self._process.kill()
        self._process.wait()

    def client(self):
        """`heard` holds every payload, by topic, from the moment that this returns."""
        client = paho.Client(paho.CallbackAPIVersion.VERSION2)
        client.heard, subscribed = {}, []
        client.on_message = lambda _, __, m: client.heard.setdefault(m.topic, []).append(m.payload)
        client.on_subscribe = lambda *_: subscribed.append(True)
        client.connect("127.0.0.1", self.port)
        client.subscribe("#", qos=1)
        while not subscribed:
            assert client.loop(1) == paho.MQTT_ERR_SUCCESS
        client.loop_start()
        self._clients.append(client)
        return client
