-- +goose Up
-- The user whose refused form has left the file. While it waits for a record, it counts against them and not its owner.
-- It is 'under way' until the form is answered.
ALTER TABLE stored_files ADD COLUMN sender_id TEXT;
CREATE INDEX stored_files_sender ON stored_files (sender_id, kept_until) WHERE kept_until > 0;

-- +goose Down
DROP INDEX stored_files_sender;
ALTER TABLE stored_files DROP COLUMN sender_id;
