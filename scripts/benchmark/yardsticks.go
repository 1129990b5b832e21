package main

import (
	"context"
	"database/sql"
	"encoding/json"
	"io"
	"net/http"
	"time"
)

// serveYardsticks serves the ceiling, which is a handler that only reads the request and answers, and
// the usual way to be exact, which is a row lock and a commit for each request.
func serveYardsticks(address, postgres string) {
	db := must(sql.Open("postgres", postgres))
	db.SetMaxOpenConns(8)
	db.SetMaxIdleConns(8)
	ctx := context.Background()
	must(db.ExecContext(ctx, `CREATE TABLE balances AS SELECT n::TEXT AS key, 1000000000::BIGINT AS credit FROM generate_series(0, 999) n;
		ALTER TABLE balances ADD PRIMARY KEY (key);
		CREATE TABLE charges (id BIGSERIAL PRIMARY KEY, key TEXT NOT NULL)`))
	var steps []*sql.Stmt
	for _, statement := range []string{
		`SELECT credit FROM balances WHERE key = $1 FOR UPDATE`, `UPDATE balances SET credit = credit - 1 WHERE key = $1`, `INSERT INTO charges (key) VALUES ($1)`,
	} {
		steps = append(steps, must(db.PrepareContext(ctx, statement)))
	}
	routes := http.NewServeMux()
	for path, admit := range map[string]func(key string){
		"/empty": func(string) {},
		"/rowlock": func(key string) {
			tx := must(db.BeginTx(ctx, nil))
			for _, step := range steps {
				must(tx.StmtContext(ctx, step).ExecContext(ctx, key))
			}
			check(tx.Commit())
		},
	} {
		routes.HandleFunc(path, func(w http.ResponseWriter, r *http.Request) {
			var request struct{ Key string }
			check(json.NewDecoder(r.Body).Decode(&request))
			admit(request.Key)
			w.Header().Set("Content-Type", "application/json")
			_, _ = io.WriteString(w, `{"valid":true}`)
		})
	}
	routes.HandleFunc("/readyz", func(http.ResponseWriter, *http.Request) {})
	check((&http.Server{Addr: address, Handler: routes, ReadHeaderTimeout: time.Minute}).ListenAndServe())
}
