package audit

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"time"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
	"keyledger/projections"
)

var errUnsound = errors.New("a history that is at fault says nothing of what the read models should hold")

// compare replays the log as far as the read models have come, and compares them with the replay.
func (r *replay) compare(ctx context.Context, models *projections.Models) error {
	replica, err := models.NewReplica(ctx, func(page []history.Entry) error {
		if r.take(page); len(r.report.Findings) > 0 {
			return errUnsound
		}
		return nil
	})
	if err != nil {
		return err
	}
	defer replica.Close()
	compared, err := replica.Compare(ctx, func(d projections.Difference) {
		r.report.add(Finding{Table: d.Table, Row: d.Row, Problem: d.Problem})
	})
	switch {
	case errors.Is(err, errUnsound):
		return nil
	case err != nil || compared.Tables == 0:
		return err
	}
	r.report.ReadModels = &ReadModels{Tables: compared.Tables, Rows: compared.Rows, Unfilled: compared.Unfilled}
	if r.report.Events == 0 {
		return nil
	}
	return r.compareFigures(ctx, replica)
}

// compareFigures compares what the projectors make of the log with what the write side makes of it. A fault in a
// projector is in the replica too, so no comparison of rows shows it.
func (r *replay) compareFigures(ctx context.Context, replica *projections.Replica) error {
	now, unseen := r.latest(), 0
	for _, s := range r.streams {
		if s.books != nil && s.books.account.Opened() {
			unseen += 1 + s.books.account.Keys.Len()
		}
	}
	accountOf := func(id domain.AccountID) *account.Account {
		if s := r.streams[history.AccountStream(id)]; s != nil && s.books != nil {
			return &s.books.account
		}
		return &account.Account{}
	}
	judge := func(table, id string, projected, replayed any) {
		unseen--
		if problem := firstDifference(reflect.ValueOf(projected), reflect.ValueOf(replayed)); problem != "" {
			r.report.add(Finding{Table: table, Row: "id=" + id, Problem: problem})
		}
	}
	// Holds that have expired since an account's last event are still in its state.
	lapsed := map[string]domain.Money{}
	for _, s := range r.streams {
		if s.books != nil {
			addLapsed(lapsed, &s.books.account, now.Time)
		}
	}
	err := replica.Views(ctx, now, func(projected account.View) {
		replayed := accountOf(projected.ID).View(now.Day)
		replayed.Email, replayed.ExternalID = projected.Email, projected.ExternalID
		replayed.Name, replayed.HeldCost = projected.Name, replayed.HeldCost.Sub(lapsed[string(projected.ID)])
		judge("accounts", string(projected.ID), projected, replayed)
	}, func(projected account.KeyView) {
		key, _ := accountOf(projected.ID.Account()).LiveKey(projected.ID)
		replayed := key.View(now.Day)
		replayed.Name, replayed.Metadata, replayed.HeldCost = projected.Name, projected.Metadata, replayed.HeldCost.Sub(lapsed[string(projected.ID)])
		judge("keys", string(projected.ID), projected, replayed)
	})
	if err == nil && unseen > 0 {
		r.report.add(Finding{Table: "accounts", Problem: fmt.Sprintf("the projectors leave out %d of the accounts and keys", unseen)})
	}
	return err
}

func addLapsed(byOwner map[string]domain.Money, account *account.Account, now time.Time) {
	for _, hold := range account.Holds.All() {
		if !hold.ExpiresAt.After(now) {
			for _, owner := range [...]string{string(account.ID), string(hold.KeyID)} {
				byOwner[owner] = byOwner[owner].Add(hold.Amount)
			}
		}
	}
}

// firstDifference goes by reflection, so that a field which is added to a view is compared too.
func firstDifference(projected, replayed reflect.Value) string {
	for i := range projected.NumField() {
		if a, b := projected.Field(i).Interface(), replayed.Field(i).Interface(); !reflect.DeepEqual(a, b) {
			return fmt.Sprintf("the projectors make %s %+v, and the replayed account has %+v", projected.Type().Field(i).Name, a, b)
		}
	}
	return ""
}
