CREATE TABLE tracking (position INTEGER, hash TEXT, published_to TEXT, seals TEXT, checksum TEXT);
CREATE TABLE seals (name TEXT PRIMARY KEY, content TEXT);
CREATE TABLE events (
    position INTEGER PRIMARY KEY, hash TEXT, topic TEXT, "group" TEXT, mark TEXT, first TEXT, last TEXT, names TEXT
);
CREATE INDEX events_by_date ON events (topic, "group", mark, first);
CREATE TABLE pages (
    "index" TEXT, variant TEXT, series TEXT, number INTEGER, content TEXT, PRIMARY KEY ("index", variant, series, number)
);
CREATE TABLE tiles (tier INTEGER, number INTEGER, hashes BLOB, PRIMARY KEY (tier, number));
CREATE TABLE first_leaves (position INTEGER PRIMARY KEY, number INTEGER);
