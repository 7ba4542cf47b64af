-- PostgreSQL refuses to delete from a published table unless it can say which row went. The tally has no key, so the
-- whole row says it. This changes the catalog only, and gives up soon if a long transaction holds the table.
SET LOCAL lock_timeout = '3s';

ALTER TABLE enterprise_tally REPLICA IDENTITY FULL;
