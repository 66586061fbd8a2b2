-- One run. Trains, blocks and stations are counted from 1. docs/recording.md describes the blobs.
PRAGMA application_id = 1380469068;  -- "RHIL"
PRAGMA user_version = 1;

CREATE TABLE run (
    started TEXT NOT NULL,  -- ISO 8601, UTC
    label TEXT NOT NULL,
    line TEXT NOT NULL,
    trains INTEGER NOT NULL,
    railhil TEXT NOT NULL,  -- the version that recorded it
    status TEXT NOT NULL DEFAULT 'running',  -- then finished, interrupted or fault
    verdict TEXT,
    duration_s REAL NOT NULL DEFAULT 0,
    dropped TEXT NOT NULL DEFAULT '{}',  -- JSON, as are the rest
    health TEXT NOT NULL DEFAULT '{}',
    sample_columns TEXT NOT NULL,
    inputs TEXT NOT NULL,
    result TEXT
);
CREATE TABLE events (
    t_s REAL NOT NULL, kind TEXT NOT NULL, message TEXT NOT NULL, train INTEGER, block INTEGER,
    action TEXT  -- JSON: the order or fault that the event reports, if it does
);
CREATE TABLE violations (
    t_s REAL NOT NULL, kind TEXT NOT NULL, message TEXT NOT NULL, train INTEGER, block INTEGER,
    safety INTEGER NOT NULL, x_m REAL, value REAL
);
-- `number` counts a train's own legs, so it may run between two stations often, and either way.
CREATE TABLE legs (
    train INTEGER NOT NULL, number INTEGER NOT NULL,
    from_station INTEGER NOT NULL, to_station INTEGER NOT NULL,
    departed_s REAL, arrived_s REAL, running_time_s REAL, stop_error_m REAL,
    energy_kwh REAL, regenerated_kwh REAL, auxiliary_kwh REAL, net_kwh REAL, peak_power_mw REAL
);
CREATE TABLE blocks (block INTEGER PRIMARY KEY, last_headway_s REAL, min_headway_s REAL);
CREATE TABLE samples (
    from_s REAL NOT NULL, to_s REAL NOT NULL, count INTEGER NOT NULL, data BLOB NOT NULL
);
CREATE TABLE frames (
    from_s REAL NOT NULL, to_s REAL NOT NULL, count INTEGER NOT NULL, data BLOB NOT NULL
);
