package files

import (
	"bytes"
	"context"
	"crypto/md5"
	"encoding/base64"
	"fmt"
	"io"
	"io/fs"
	"net"
	"path"
	"slices"
	"time"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"

	"example.com/foyer/internal/config"
)

const (
	// s3PartSize is the smallest part that S3 accepts. An upload holds one in memory, and may have 10,000.
	s3PartSize = 5 << 20
	// s3SmallFile is the size below which a file goes in one request. A multipart upload takes at least three.
	s3SmallFile = 1 << 20
	// s3Patience is how long the store may take to connect, to accept more bytes, or to begin its answer.
	s3Patience = 20 * time.Second
)

// bucket keeps each file under its id in an S3-compatible store.
type bucket struct {
	client       *minio.Client
	name, prefix string
}

func newBucket(url string) (*bucket, error) {
	s3, err := config.ParseS3(url)
	if err != nil {
		return nil, fmt.Errorf("FILES_URL %w", err)
	}
	transport, err := minio.DefaultTransport(s3.TLS)
	if err != nil {
		return nil, err
	}
	transport.DialContext, transport.ResponseHeaderTimeout = dialS3, s3Patience
	client, err := minio.New(s3.Host, &minio.Options{
		// These are the only credentials, so the client never looks for others.
		Creds:  credentials.NewStaticV4(s3.Key, s3.Secret, ""),
		Secure: s3.TLS, Region: s3.Region, Transport: transport, MaxRetries: 3,
	})
	if err != nil {
		return nil, fmt.Errorf("FILES_URL: %w", err)
	}
	return &bucket{client: client, name: s3.Bucket, prefix: s3.Prefix}, nil
}

func (b *bucket) String() string {
	return "the bucket " + b.name + " at " + b.client.EndpointURL().Host
}

func (b *bucket) key(id string) string { return path.Join(b.prefix, id) }

func (b *bucket) put(ctx context.Context, id string, content io.Reader) error {
	start, err := io.ReadAll(io.LimitReader(content, s3SmallFile))
	if err != nil {
		return err
	}
	if len(start) == s3SmallFile {
		return b.putInParts(ctx, b.key(id), io.MultiReader(bytes.NewReader(start), content))
	}
	// Every store can check an MD5. Not all take a body that is signed in chunks.
	options := minio.PutObjectOptions{SendContentMd5: true, DisableContentSha256: true}
	_, err = b.client.PutObject(ctx, b.name, b.key(id), bytes.NewReader(start), int64(len(start)), options)
	return err
}

func (b *bucket) open(ctx context.Context, id string) (io.ReadSeekCloser, error) {
	object, err := b.client.GetObject(ctx, b.name, b.key(id), minio.GetObjectOptions{})
	if err != nil {
		return nil, err
	}
	// GetObject makes no request yet. Stat does, so an outage shows before the reply to the browser has begun.
	if _, err := object.Stat(); err != nil {
		_ = object.Close() // It would only repeat err.
		if minio.ToErrorResponse(err).Code == minio.NoSuchKey {
			return nil, fs.ErrNotExist
		}
		return nil, err
	}
	return object, nil
}

func (b *bucket) remove(ctx context.Context, id string) error {
	if err := b.client.RemoveObject(ctx, b.name, b.key(id), minio.RemoveObjectOptions{}); err != nil {
		return err
	}
	err := b.client.RemoveIncompleteUpload(ctx, b.name, b.key(id))
	// A store that does not list unfinished uploads must expire them by a rule of its own.
	if slices.Contains([]string{"NoSuchUpload", "NotImplemented", "AccessDenied"}, minio.ToErrorResponse(err).Code) {
		return nil
	}
	return err
}

func dialS3(ctx context.Context, network, address string) (net.Conn, error) {
	dialer := net.Dialer{Timeout: s3Patience}
	conn, err := dialer.DialContext(ctx, network, address)
	if err != nil {
		return nil, err
	}
	return impatientConn{conn}, nil
}

// impatientConn adds a write timeout, which http.Transport lacks.
type impatientConn struct{ net.Conn }

func (c impatientConn) Write(part []byte) (int, error) {
	if err := c.SetWriteDeadline(time.Now().Add(s3Patience)); err != nil {
		return 0, err
	}
	return c.Conn.Write(part)
}

// putInParts stores content of an unknown length. PutObject would too, but for Google Cloud Storage it uses a single
// request, which can be neither checked by an MD5 nor tried again.
func (b *bucket) putInParts(ctx context.Context, key string, content io.Reader) (err error) {
	store := minio.Core{Client: b.client}
	upload, err := store.NewMultipartUpload(ctx, b.name, key, minio.PutObjectOptions{})
	if err != nil {
		return err
	}
	defer func() {
		if err != nil {
			ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), s3Patience)
			defer cancel()
			_ = store.AbortMultipartUpload(ctx, b.name, key, upload) // If this fails, remove tries again.
		}
	}()
	var parts []minio.CompletePart
	buffer := bytes.NewBuffer(make([]byte, 0, s3PartSize+bytes.MinRead))
	for {
		buffer.Reset()
		size, err := buffer.ReadFrom(io.LimitReader(content, s3PartSize))
		if err != nil {
			return err
		}
		if size == 0 {
			break
		}
		sum, body, number := md5.Sum(buffer.Bytes()), bytes.NewReader(buffer.Bytes()), len(parts)+1
		digest := base64.StdEncoding.EncodeToString(sum[:])
		options := minio.PutObjectPartOptions{Md5Base64: digest, DisableContentSha256: true}
		part, err := store.PutObjectPart(ctx, b.name, key, upload, number, body, size, options)
		if err != nil {
			return err
		}
		parts = append(parts, minio.CompletePart{PartNumber: number, ETag: part.ETag})
	}
	_, err = store.CompleteMultipartUpload(ctx, b.name, key, upload, parts, minio.PutObjectOptions{})
	return err
}
