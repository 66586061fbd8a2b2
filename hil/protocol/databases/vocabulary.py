"""The English words and abbreviations by which people name each of the bench's signals."""

import re

_SYNONYMS = {
    "speed": "v spd vel velocity kmh kph",
    "brake": "brk braking brakes",
    "emergency": "emerg emer emg emcy",
    "service": "svc serv srv",
    "traction": "trac tractive power pwr motoring propulsion throttle",
    "door": "doors dr",
    "enable": "en ena enabled enbl release rel permit",
    "closed": "close cls clsd locked lck",
    "distance": "dist dst",
    "odometer": "odo odometry mileage",
    "tacho": "tachometer tach wheel whl axle whlspeed",
    "target": "tgt",
    "permitted": "allowed perm",
    "limit": "lim lmt",
    "command": "cmd demand demands dmd request req order call",
    "state": "status stat sts",
    "station": "stn",
    "pulses": "pulse pls",
    "master": "mstr",
    "controller": "ctrl",
    "button": "pb btn",
    "block": "blk section",
    "gradient": "grad grade slope fall downgrade",
    "occupied": "occ occupancy",
    "clear": "clr free vacant",
    "marker": "balise beacon transponder tag",
    "cab": "desk driver console",
    "handle": "lever mascon",
    "vigilance": "vigil deadman dsd",
    "reset": "rst ack",
    "coast": "coasting",
    "restriction": "tsr restrict",
    "authority": "ma eoa lma",
    "points": "point switch turnout",
    "normal": "norm nor",
    "reverse": "rev",
    "detected": "det detect detection",
    "drive": "motor drv throw",
    "display": "dmi hmi",
    "intervening": "intervention intervene",
    "absolute": "abs",
    "crc": "checksum chksum chks csum cks",
    "counter": "alive cnt ctr rolling life heartbeat seq sequence",
}
_CANONICAL = {word: first for first, others in _SYNONYMS.items() for word in others.split()}

# By the bench's message: words that suggest it in the name of a user's message or signal.
CONTEXT = {
    "Demands": "command atc atp output",
    "Display": "display",
    "WheelA": "tacho a 1 left front",
    "WheelB": "tacho b 2 right rear",
    "TrainCode": "code track telegram",
    "TrainRunning": "ato running",
    "Marker": "marker",
    "Stop": "stop platform station",
    "Cab": "cab",
    "Authority": "authority",
    "Track": "track input",
    "BlockCode": "code telegram",
    "BlockRunning": "ato running",
    "PointsCall": "points command",
    "PointsState": "points state",
}

# By wire, or by signal in any message: phrases, of which one must be there with all its words.
# Its first word must be in the signal's name or comment, and the others may be in the message's.
_PHRASES = {
    "traction": "traction, master controller, handle",
    "service_brake": "brake service, brake, sb, sbd",
    "emergency_brake": "emergency brake, emergency, eb, ebr, loop",
    "door_enable": "door enable, enable door",
    "intervening": "intervening, atp brake",
    "trip": "trip, reason, cause",
    "permitted_kmh": "permitted speed, permitted, limit speed",
    "target_kmh": "target speed, target",
    "stop_distance_m": "stop distance, stop to, distance to go, distance marker, distance display",
    "speed_ms": "speed tacho, tacho, speed",
    "odometer_m": "odometer, distance tacho, pulses",
    "Marker.odometer_m": (
        "odometer marker, seen marker, passed marker, pulses marker, position marker"
    ),
    "block": "block, circuit, tc id",
    "signal_kmh": "signal speed, aspect, code speed, code, limit speed",
    "absolute_stop": "absolute stop, permissive, stop code",
    "downgrade_permille": "gradient",
    "needs_authority": "authority needs, authority",
    "running_kmh": "running speed, running, target ato, speed ato, cruise",
    "coast_from_m": "coast from, coast at, coast start, coast",
    "coast_floor_kmh": "coast floor, coast speed, coast min, remotor",
    "station": "station",
    "dwell_s": "dwell",
    "active": "active cab, key",
    "mode": "mode cab, mode drive",
    "open_doors": "door button, door open command, open door command",
    "vigilance": "vigilance",
    "reset": "reset",
    "hold": "hold",
    "skip": "skip",
    "handle": "handle, master controller",
    "doors_closed": "door closed, closed door",
    "distance_m": "authority distance, distance authority, authority",
    "clear_ahead": "ahead clear, ahead",
    "restriction_kmh": "restriction, limit",
    "circuit_clear": "clear circuit, clear, occupied, relay track",
    "occupied": "occupied, clear",
    "reverse": "reverse command, lie, position command, command points",
    "may_move": "move, clear, unlocked",
    "contact_normal": "normal contact",
    "contact_reverse": "reverse contact",
    "drive_normal": "normal drive",
    "drive_reverse": "reverse drive",
    "detected_normal": "normal detected",
    "detected_reverse": "reverse detected",
}
# Words that show a signal to be something else than the bench's.
FOREIGN = frozenset(
    ["crc", "counter", "engine", "fan", "temp", "temperature", "pressure", "fault", "error"]
)


def words_of(text: str | None) -> set[str]:
    """The canonical words in a name: `EmergBrk_Cmd` is emergency, brake and command."""
    found = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+", text or "")
    words = {_CANONICAL.get(word, word) for word in map(str.lower, found)}
    counts_distance = words & {"pulses", "odometer"}  # so it is no life counter
    return words - {"counter"} if counts_distance else words


def phrases_for(message: str, signal: str) -> list[list[str]]:
    listed = _PHRASES.get(f"{message}.{signal}") or _PHRASES.get(signal, signal.replace("_", " "))
    return [phrase.split() for phrase in listed.split(",")]
