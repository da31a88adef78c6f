package download

import (
	"bufio"
	"errors"
	"io"
	"net/http"
	"time"

	"github.com/labstack/echo/v4"
)

// patience is how long a client may take over each part of a download.
const patience = 90 * time.Second

// Stream answers with a file as write makes it. An error within the first few kilobytes still gets an error page.
func Stream(c echo.Context, filename, contentType string, write func(io.Writer) error) error {
	whole := false
	// Later it is too late for that. Breaking the connection, after a panic too, tells the client that it has a part.
	defer func() {
		if !whole && c.Response().Committed {
			setWriteLimit(c.Response(), -time.Second)
		}
	}()
	buffer := bufio.NewWriter(attachment{c, filename, contentType})
	err := write(buffer)
	if err == nil {
		err = buffer.Flush()
	}
	whole = err == nil || errors.Is(err, http.ErrBodyNotAllowed)
	if whole {
		return nil
	}
	return err
}

// attachment sends its headers with its first bytes.
type attachment struct {
	c                     echo.Context
	filename, contentType string
}

func (a attachment) Write(part []byte) (int, error) {
	response := a.c.Response()
	setWriteLimit(response, patience)
	if !response.Committed {
		response.Header().Set(echo.HeaderContentDisposition, contentDisposition("attachment", a.filename))
		response.Header().Set(echo.HeaderContentType, a.contentType)
		response.WriteHeader(http.StatusOK)
	}
	if a.c.Request().Method == http.MethodHead {
		return 0, http.ErrBodyNotAllowed
	}
	return response.Write(part)
}

// setWriteLimit replaces the server's time limit for the reply. A writer that has no such limits needs none.
func setWriteLimit(w http.ResponseWriter, limit time.Duration) {
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(limit))
}
