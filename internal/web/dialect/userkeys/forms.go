package userkeys

import (
	"time"

	"keyledger/domain"
	"keyledger/domain/account"
)

// usage is the notice that clients show beside a pair: keep it safe; the access key identifies and the secret signs.
const usage = "请妥善保管您的密钥信息，不要泄露给他人。AccessKey用于身份识别，SecretKey用于签名验证。"

// User is a signed-in user.
type User struct {
	ID         domain.AccountID `json:"id"`
	UserName   string           `json:"userName"`
	UserRole   string           `json:"userRole"`
	CreateTime string           `json:"createTime"`
}

// UserOf returns an account's form. Operators use tokens, so there is one role.
func UserOf(account account.View) User {
	return User{account.ID, account.Name, "user", account.CreatedAt.Format(time.RFC3339)}
}

// Keys is a user's pair. Its three facts are null if there is none.
type Keys struct {
	AccessKey    *string `json:"accessKey"`
	SecretKey    *string `json:"secretKey"`
	HasKeys      bool    `json:"hasKeys"`
	GenerateTime *string `json:"generateTime"`
	Usage        string  `json:"usage"`
}

// KeysOf returns a pair's form, with its time in the ledger's zone.
func KeysOf(pair account.UserPair, calendar domain.Calendar) Keys {
	if pair.AccessKey == "" {
		return Keys{Usage: usage}
	}
	return Keys{&pair.AccessKey, &pair.SecretKey, true, new(calendar.At(pair.MadeAt).Time.Format(time.DateTime)), usage}
}
