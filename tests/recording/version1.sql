-- A run in schema version 1. Never change it: every later railhil must still open it.
PRAGMA application_id = 1380469068;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE blocks (block INTEGER PRIMARY KEY, last_headway_s REAL, min_headway_s REAL);
INSERT INTO "blocks" VALUES(2,120.0,120.0);
CREATE TABLE events (
    t_s REAL NOT NULL, kind TEXT NOT NULL, message TEXT NOT NULL, train INTEGER, block INTEGER,
    action TEXT  -- JSON: the order or fault that the event reports, if it does
);
INSERT INTO "events" VALUES(1.0,'order','hold (train 2)',2,NULL,'{"do": "hold", "train": 2}');
INSERT INTO "events" VALUES(2.0,'departed','train 1 left S1',1,1,NULL);
CREATE TABLE frames (
    from_s REAL NOT NULL, to_s REAL NOT NULL, count INTEGER NOT NULL, data BLOB NOT NULL
);
INSERT INTO "frames" VALUES(0.0,0.01,2,X'780163608000460666208399898191A95A649DFBC3AA167B6546B014500600371303D7');
CREATE TABLE legs (
    train INTEGER NOT NULL, number INTEGER NOT NULL,
    from_station INTEGER NOT NULL, to_station INTEGER NOT NULL,
    departed_s REAL, arrived_s REAL, running_time_s REAL, stop_error_m REAL,
    energy_kwh REAL, regenerated_kwh REAL, auxiliary_kwh REAL, net_kwh REAL, peak_power_mw REAL
);
INSERT INTO "legs" VALUES(1,1,1,2,2.0,62.0,60.0,0.02,12.5,5.0,1.0,8.5,2.5);
INSERT INTO "legs" VALUES(2,1,1,2,122.0,182.0,60.0,-0.02,11.5,5.0,1.0,7.5,2.4);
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
INSERT INTO "run" VALUES('2026-01-05T09:00:00.000+00:00','frozen','Short',2,'0.1.0','finished','pass',200.0,'{}','{}','[["t_s", "<f8"], ["train", "<i8"], ["x_m", "<f8"], ["v_ms", "<f8"], ["a_ms2", "<f8"], ["force_n", "<f8"], ["block", "<i8"], ["signal_code_kmh", "<f8"], ["running_code_kmh", "<f8"], ["energy_kwh", "<f8"]]','{"plan": {"format": "railhil-plan", "version": 1, "line": {"format": "railhil-line", "version": 1, "name": "Short", "stations": [{"name": "S1", "stop_m": 0.0, "dwell_s": null}, {"name": "S2", "stop_m": 600.0, "dwell_s": null}], "limits": [{"from_m": 0.0, "limit_kmh": 80.0}], "gradients": [], "curves": [], "tunnels": [], "end_m": null}, "train": {"format": "railhil-train", "version": 1, "name": "Taipei Metro C371", "length_m": 141.0, "cars": 6, "empty_mass_t": 228.2, "loaded_mass_t": 343.0, "rotating_factor": 1.09, "top_speed_kmh": 80.0, "traction": {"max_force_kn": 374.0, "max_power_kw": 2800.0, "effort": [], "max_acceleration_ms2": 1.0, "driven_share": 0.667, "efficiency": 0.85, "lag_s": 0.3}, "brakes": {"service_ms2": 1.0, "emergency_ms2": 1.3, "service_lag_s": 0.4, "emergency_lag_s": 0.3}, "regeneration": {"efficiency": 0.8, "max_force_kn": null, "max_power_kw": null, "min_speed_kmh": 5.0}, "resistance": null, "adhesion": 0.2, "auxiliary_kw": 120.0}, "load": 1.0, "dwell_s": 30.0, "signalling": {"codes_kmh": [80.0, 72.82, 62.96, 47.81, 0.0], "overlap": 1, "code_change_s": 1.0}, "legs": [{"blocks": [{"end_m": 229.5, "running_kmh": 80.0, "civil_kmh": 80.0, "coasting": null}, {"end_m": 444.0, "running_kmh": 80.0, "civil_kmh": 80.0, "coasting": null}, {"end_m": 615.0, "running_kmh": 80.0, "civil_kmh": 80.0, "coasting": null}]}]}, "services": [{"start_s": 0, "from_station": 0, "load": null, "not_before_s": {}, "extra_dwell_s": {}}, {"start_s": 120, "from_station": 0, "load": null, "not_before_s": {}, "extra_dwell_s": {}}], "step_s": 0.01, "seed": 0, "links": [{"name": "can", "medium": "can", "fd": false, "native": true, "external": false, "paced": false, "units": {"onboard": [1, 2], "encoder": [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]}}], "real_time": false}','{"verdict": "pass", "violations": [], "ended": "finished", "min_headway_s": 120.0}');
CREATE TABLE samples (
    from_s REAL NOT NULL, to_s REAL NOT NULL, count INTEGER NOT NULL, data BLOB NOT NULL
);
INSERT INTO "samples" VALUES(2.0,2.2,3,X'78018DC1A10DC3301005D07FCC030477957F962C0547F2141E21A1ED062557D0118233C4552A2C4C7088557580E0CA24EFE1F5801BDCE00637B801A2AA228273DE9F95241AF5FB238946AD9524FE95524208314611C1393967554523A5A4AAD3B474DD659E6F7DBF6FDB308ECBF5FE2479002064246E');
CREATE TABLE violations (
    t_s REAL NOT NULL, kind TEXT NOT NULL, message TEXT NOT NULL, train INTEGER, block INTEGER,
    safety INTEGER NOT NULL, x_m REAL, value REAL
);
INSERT INTO "violations" VALUES(60.0,'jerk','train 1 jerked at 1.10 m/s³',1,3,0,590.0,1.1);
COMMIT;
