package db

import "example.com/foyer/internal/sqllist"

// idOrderKind is for sorting by a column that grows with the id, as created_at does. The list then sorts by id.
const idOrderKind = sqllist.IDOrder
