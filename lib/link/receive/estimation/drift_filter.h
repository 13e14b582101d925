// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::stbc::link
{

//! A Kalman filter for a value that moves at a steady, unknown rate and also wanders at random.
struct drift_filter {
    double value = 0, rate = 0;
    double value_variance = 0, covariance = 0, rate_variance = 0;

    //! `wander` is the variance that the value gains in one step.
    void predict(double steps, double wander)
    {
        value += steps * rate;
        value_variance += steps * (2 * covariance + steps * rate_variance + wander);
        covariance += steps * rate_variance;
    }

    //! Takes a measurement's error times its precision (1 / variance), so that none is also valid.
    void update(double weighted_error, double precision)
    {
        const double shrink = 1 / (1 + precision * value_variance);
        value += value_variance * shrink * weighted_error;
        rate += covariance * shrink * weighted_error;
        rate_variance -= covariance * covariance * precision * shrink;
        covariance *= shrink;
        value_variance *= shrink;
    }

    //! One backward step of the Rauch-Tung-Striebel smoother, from the next step's smoothed state.
    void smooth_with(const drift_filter& next, double wander)
    {
        drift_filter ahead = *this;
        ahead.predict(1, wander);
        const double determinant =
            ahead.value_variance * ahead.rate_variance - ahead.covariance * ahead.covariance;
        if (!(determinant > 0))
            return;
        const double value_error = next.value - ahead.value, rate_error = next.rate - ahead.rate;
        const double a =
            (ahead.rate_variance * value_error - ahead.covariance * rate_error) / determinant;
        const double b =
            (ahead.value_variance * rate_error - ahead.covariance * value_error) / determinant;
        value += value_variance * a + covariance * (a + b);
        rate += covariance * a + rate_variance * (a + b);
    }
};

} // namespace gr::stbc::link
