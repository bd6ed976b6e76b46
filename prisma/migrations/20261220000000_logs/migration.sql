CREATE SCHEMA logs;

-- One partition per UTC day, made when its first entry arrives. Entries outlive their camera, so they
-- carry its name and no foreign key.
CREATE TABLE logs.entry (
    id          bigint GENERATED ALWAYS AS IDENTITY,
    time        timestamptz(3) NOT NULL,
    device_time timestamptz(3),
    received_at timestamptz(3) NOT NULL,
    camera_id   uuid NOT NULL,
    duration_ms bigint,
    event       bigint,
    exit_code   integer,
    rollout     integer,
    level       smallint NOT NULL,
    camera      text NOT NULL,
    source      text NOT NULL,
    tag         text NOT NULL,
    message     text NOT NULL,
    kind        text,
    file        text,
    run         text,
    detail      jsonb
) PARTITION BY RANGE (time);

CREATE INDEX entry_time ON logs.entry (time, id);
CREATE INDEX entry_camera ON logs.entry (camera_id, time, id);
