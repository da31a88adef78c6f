-- +goose Up
-- Every signed-in page reads these columns. With all of them in one index, it leaves the table itself unread.
CREATE INDEX team_members_menu ON team_members (user_id, team_id, role, entered_last);

-- +goose Down
DROP INDEX team_members_menu;
