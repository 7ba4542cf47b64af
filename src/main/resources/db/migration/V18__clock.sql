-- One row: the latest time that this database's clock is known to have shown. It is in the future only if the clock
-- has been put back.
CREATE TABLE clock (
    singleton boolean PRIMARY KEY DEFAULT true CHECK (singleton),
    seen_at   timestamptz NOT NULL
);

INSERT INTO clock (seen_at) VALUES (now());
