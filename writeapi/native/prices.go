package native

import (
	"net/http"

	"keyledger/internal/auth/access"
	"keyledger/internal/formats/litellm"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
)

func (a API) importPrices(w http.ResponseWriter, r *http.Request, by access.Operator) error {
	body, err := httpio.ReadBody(r, litellm.MaxBytes)
	if err != nil {
		return err
	}
	list, err := litellm.Read(body)
	if err != nil {
		return err
	}
	if err := a.Ledger.ImportPrices(r.Context(), by.Actor, list.Entries); err != nil {
		return err
	}
	return httpio.WriteJSON(w, http.StatusOK, struct {
		Models  int      `json:"models"`
		Skipped int      `json:"skipped"`
		Ignored []string `json:"ignored"`
	}{list.Models, list.Skipped, list.Ignored})
}

func (a API) setOwnPrices(w http.ResponseWriter, r *http.Request, by access.Operator) error {
	body, err := httpio.ReadBody(r, litellm.MaxBytes)
	if err != nil {
		return err
	}
	changes, ignored, err := litellm.ReadOwn(body)
	if err != nil {
		return err
	}
	if err := a.Ledger.SetOwnPrices(r.Context(), by.Actor, changes); err != nil {
		return err
	}
	reply := struct {
		Models  int      `json:"models"`
		Removed int      `json:"removed"`
		Ignored []string `json:"ignored"`
	}{Ignored: ignored}
	for _, own := range changes {
		if own == nil {
			reply.Removed++
		} else {
			reply.Models++
		}
	}
	return httpio.WriteJSON(w, http.StatusOK, reply)
}

func (a API) applyPrices(w http.ResponseWriter, r *http.Request, by access.Operator) error {
	if err := readNothing(r); err != nil {
		return err
	}
	priced, err := a.Ledger.ApplyPrices(r.Context(), by.Actor, a.Unpriced)
	if err != nil {
		return err
	}
	return httpio.WriteJSON(w, http.StatusOK, struct {
		Priced int `json:"priced"`
	}{priced})
}

func (a API) fetchPrices(w http.ResponseWriter, r *http.Request, by access.Operator) error {
	if err := readNothing(r); err != nil {
		return err
	}
	failure, err := a.PriceFeed.Fetch(r.Context(), by.Actor)
	if err != nil {
		return err
	}
	return httpio.WriteJSON(w, http.StatusOK, struct {
		Fetched bool    `json:"fetched"`
		Error   *string `json:"error"`
	}{failure == "", native.OrNull(failure)})
}

func (a API) acceptPrices(w http.ResponseWriter, r *http.Request, by access.Operator) error {
	var body struct {
		Models []string `json:"models"`
	}
	if err := readBody(r, &body); err != nil {
		return err
	}
	accepted, err := a.Ledger.AcceptPrices(r.Context(), by.Actor, body.Models)
	if err != nil {
		return err
	}
	return httpio.WriteJSON(w, http.StatusOK, struct {
		Accepted int `json:"accepted"`
	}{accepted})
}
